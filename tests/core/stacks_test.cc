#include "palemap/core/folding/stacks.h"

#include <gtest/gtest.h>

#include <cmath>

#include "flat_exposures.h"
#include "palemap/core/unmixing/unmixing.h"

namespace palemap {
namespace {

TEST(Folding, AYearGivesThePapers529EpochsOf14Exposures) {
  const Target target = albedo_target();
  std::vector<Exposure> year;
  year.reserve(365 * 23);
  for (int i = 0; i < 365 * 23; ++i) year.push_back(flat((i + 0.4) / 23, 0.1, 0.1));
  const Stacks stacks = fold_all(target, year);
  const std::vector<Epoch> epochs = EpochUnmixer().epochs(target, stacks, 1);
  ASSERT_EQ(epochs.size(), 529U);
  for (const Epoch& epoch : epochs) {
    EXPECT_EQ(epoch.exposures, 14U);
    EXPECT_NEAR(epoch.spin_phase, (epoch.spin_bin + 0.4) / 23, 1e-8);
    EXPECT_NEAR(epoch.time - target.epoch, (epoch.orbit_bin + 0.5) * 365 / 23, 0.51);
  }
  EXPECT_EQ(total(stacks).exposures, 8395U);
}

TEST(Folding, EveryTimeLiesBetweenTheBoundariesOfItsCell) {
  Target target = albedo_target();
  for (const double window_days : {14.0, 100.0}) {
    target.stack.window_days = window_days;
    for (int phase = -60; phase < 60; ++phase) {
      const double start = phase_start(target, phase), end = window_end(target, phase);
      EXPECT_EQ(cell_key(target, start).phase, phase);
      EXPECT_EQ(cell_key(target, std::nextafter(start, 0)).phase, phase - 1);
      EXPECT_EQ(cell_key(target, std::nextafter(end, 0)).part, Part::kWindow);
      EXPECT_GE(cell_key(target, end), (CellKey{phase, Part::kAfterWindow, 0}));
    }
  }
  EXPECT_EQ(orbit_of(target, -1), -1);
}

TEST(Folding, WeighsByInverseVarianceAndKeepsTimeApartFromSpinPhase) {
  const Target target = albedo_target();
  Exposure partial = flat(9.02, 0.4, 0.2);
  partial.flux[3] = NAN;
  const Epoch epoch =
      EpochUnmixer().epochs(target, fold_all(target, {flat(2.01, 0.1, 0.1), partial}), 1).at(0);
  EXPECT_NEAR(epoch.albedo[0], (100 * 0.1 + 25 * 0.4) / 125, 1e-12);
  EXPECT_NEAR(epoch.albedo_error[0], 1 / std::sqrt(125), 1e-12);
  EXPECT_NEAR(epoch.albedo[3], 0.1, 1e-12);
  EXPECT_NEAR(epoch.time - target.epoch, (400 * 2.01 + 75 * 9.02) / 475, 1e-8);
  EXPECT_NEAR(epoch.spin_phase, (400 * 0.01 + 75 * 0.02) / 475, 1e-8);
}

}  // namespace
}  // namespace palemap
