#include "palemap/core/simulation/photometer.h"

#include <gtest/gtest.h>

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// λ/D is 20 mas in the first band and 40 mas in the second.
Simulation coronagraph_at_10_pc() {
  return {.distance_pc = 10,
          .telescope = {.aperture_m = 5.15662,
                        .throughput = 0.2,
                        .coronagraph = {.inner_working_angle = 2, .outer_working_angle = 4.5},
                        .bands = {{"blue", 0.5, 0.1}, {"red", 1, 0.1}}}};
}

TEST(Photometer, EachBandIsMeasuredOnlyBetweenItsWorkingAngles) {
  Simulation simulation = coronagraph_at_10_pc();
  simulation.orbit.inclination_deg = 90;
  simulation.exposure_s = 2 * 86400;
  const std::vector<Exposure> exposures = simulate(simulation);
  EXPECT_NEAR(static_cast<double>(exposures.size()), 182 * std::acos(0.4) / (kPi / 2), 2);
  for (const Exposure& exposure : exposures) {
    const double mas = 100 * std::abs(std::sin(2 * kPi * (exposure.time - simulation.epoch) / 365));
    EXPECT_EQ(std::isfinite(exposure.flux[0]), mas > 40 && mas < 90) << mas;
    EXPECT_EQ(std::isfinite(exposure.flux[1]), mas > 80) << mas;
  }
}

TEST(Photometer, TheBackgroundCountsTwiceAndTheDustFadesWithDistanceFromTheStar) {
  Simulation simulation = coronagraph_at_10_pc();
  simulation.orbit.semi_major_axis_au = 2;
  const Counts counts = expected_counts(simulation, 0);
  const double variance = 1e-10 * counts.star + 2 * (counts.zodi + counts.exozodi / 4);
  EXPECT_NEAR(Photometer(simulation).error(0, 1e-10, simulation.epoch) * counts.star,
              std::sqrt(variance), 1e-9);
}

// The scatter of the first band between visits of one exposure each, of a planet that never
// changes.
Moments scatter(Simulation simulation) {
  simulation.world = World::kOcean;
  simulation.noise_scale = 1e-6;
  simulation.exposure_s = 60;
  simulation.visits = 600;
  simulation.visit_days = 60.0 / 86400;
  Moments flux;
  for (const Exposure& exposure : simulate(simulation)) flux.add(exposure.flux[0]);
  return flux;
}

TEST(Photometer, EachVisitDriftsByTheStatedAmounts) {
  const Moments gain = scatter({.throughput_drift = 0.05});
  EXPECT_NEAR(gain.deviation() / gain.mean(), 0.05, 0.005);
  // The sea's albedo is 0.1 in this band.
  EXPECT_NEAR(scatter({.speckle_drift = 0.02}).deviation() / gain.mean(), 0.02 * 0.3 / 0.1, 0.006);
  Simulation drifting;
  drifting.telescope.coronagraph.contrast_drift = 3e-12;
  EXPECT_NEAR(scatter(drifting).deviation(), 3e-12, 3e-13);
}

}  // namespace
}  // namespace palemap
