#include "palemap/core/paper_fit/stacked_orbits.h"

#include <gtest/gtest.h>

#include "palemap/core/paper_fit/axis_fit.h"
#include "simulated_years.h"

namespace palemap {
namespace {

TEST(StackedOrbits, AverageEachCellOverTheOrbitsByItsWeights) {
  const Target target{.orbit = {.period_days = 100}};
  const Epoch first{.orbit = -1,
                    .orbit_bin = 3,
                    .time = 910,
                    .spin_phase = 0.01,
                    .albedo = {0.1, NAN, 0.3},
                    .albedo_error = {3, NAN, 1},
                    .areas = {1},
                    .land = 0.25,
                    .land_error = 3};
  const Epoch second{.orbit = 2,
                     .orbit_bin = 3,
                     .time = 1215,
                     .spin_phase = 0.035,
                     .albedo = {0.35, 0.2, NAN},
                     .albedo_error = {4, 2, NAN},
                     .areas = {1},
                     .land = 0.5,
                     .land_error = 4};
  Epoch elsewhere = second, not_unmixed = second;
  elsewhere.orbit_bin = 2;
  not_unmixed.areas.clear();
  const std::vector<Epoch> stacks = stacked_orbits(target, {first, elsewhere, not_unmixed, second});
  ASSERT_EQ(stacks.size(), 2U);
  EXPECT_EQ(stacks[0].time, 1015);
  // The weights are 16 and 9 parts in 25.
  const Epoch& stack = stacks[1];
  EXPECT_NEAR(stack.time, 1011.8, 1e-9);
  EXPECT_NEAR(stack.spin_phase, 0.019, 1e-12);
  EXPECT_NEAR(stack.land, 0.34, 1e-12);
  EXPECT_NEAR(stack.land_error, 2.4, 1e-12);
  EXPECT_NEAR(stack.albedo[0], 0.19, 1e-12);
  EXPECT_EQ(stack.albedo[1], 0.2);
  EXPECT_EQ(stack.albedo_error[1], 2);
  EXPECT_EQ(stack.albedo[2], 0.3);
}

// A cell of a short orbit often holds one exposure, so its spin phase scatters most.
TEST(StackedOrbits, GiveTheAxisThatAllTheEpochsDo) {
  Simulation simulation = year({.spin_period_hours = 17.3, .noise_scale = 0.3});
  simulation.orbit.period_days = 81;
  simulation.orbit.eccentricity = 0.2;
  simulation.days = 4 * 81;
  const Estimate estimate = solved(simulation, kBvls);
  const Target& target = estimate.target;
  ASSERT_GT(estimate.epochs.size(), 2 * stacked_orbits(target, estimate.epochs).size());
  const AxisFit whole = fit_axis(target, area_data(target, estimate.epochs), {}, 1);
  EXPECT_LT(separation_deg(estimate.bvls.value().axis.value(), whole.minima[0].axis), 0.5);
}

}  // namespace
}  // namespace palemap
