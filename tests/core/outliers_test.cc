#include "palemap/core/folding/outliers.h"

#include <gtest/gtest.h>

#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

TEST(Outliers, AreExactlyTheWildExposures) {
  // Bright continents, clouds and a thin crescent must not pass for cosmic rays.
  for (const double cloud_cover : {0.0, 0.4}) {
    Simulation simulation{.cloud_cover = cloud_cover, .days = 200, .noise_scale = 0.01};
    simulation.orbit.inclination_deg = 70;
    const Target target = simulated_target(simulation);
    std::vector<Exposure> exposures = simulate(simulation);
    Stacks clean = fold_all(target, exposures);
    EXPECT_TRUE(remove_outliers(target, {}, clean).empty());

    exposures[500].flux[1] = 1e20;
    exposures[523].flux[2] = -3e-9;  // In the same cell.
    Stacks stacks = fold_all(target, exposures);
    const std::vector<Outlier> found = remove_outliers(target, reader_of(exposures), stacks);
    ASSERT_EQ(found.size(), 2U);
    EXPECT_EQ(found[0].time, exposures[500].time);
    EXPECT_EQ(found[1].band, "b645");
    exposures.erase(exposures.begin() + 523);
    exposures.erase(exposures.begin() + 500);
    EXPECT_NEAR(total(stacks).bands[1].albedo / total(fold_all(target, exposures)).bands[1].albedo,
                1, 1e-12);
  }
}

}  // namespace
}  // namespace palemap
