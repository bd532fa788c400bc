#include <gtest/gtest.h>

#include "palemap/core/infra/statistics.h"
#include "palemap/core/simulation/score.h"
#include "simulated_years.h"

namespace palemap {
namespace {

TEST(Estimator, ThePosteriorFindsAFaintPlanetThatThePapersMethodDeclines) {
  const Simulation simulation = year({.axis = {30, 180}, .distance_pc = 10});
  const Estimate estimate = solved(simulation);
  EXPECT_FALSE(estimate.bvls.value().constrained);
  expect_within_its_errors(estimate.posterior.value(), simulation.axis);
  const SurfaceMap& map = estimate.posterior.value().map;
  Moments land;
  for (const double value : map.layers.at("land").value) land.add(value);
  EXPECT_NEAR(land.mean(), 0.3, 0.1);
  EXPECT_TRUE(map.seen.front());
  EXPECT_FALSE(map.seen.back());
  EXPECT_GT(map.layers.at("land").error.back(), map.layers.at("land").error.front());
  for (std::size_t p = 0; p < map.seen.size(); ++p) {
    const auto at = [&](const char* layer) { return map.layers.at(layer).value[p]; };
    for (const auto& [name, layer] : map.layers)
      ASSERT_TRUE(layer.value[p] >= 0 && layer.value[p] <= 1);
    ASSERT_NEAR(at("land"), at("soil") + at("vegetation") + at("snow"), 1e-9);
    ASSERT_NEAR(at("land") + at("ocean"), 1, 1e-9);
  }
}

TEST(Estimator, AnEdgeOnOrbitHasTwoModesThatMirrorEachOther) {
  Simulation simulation = year({.axis = {50, 70}, .inner_working_angle_mas = 60});
  simulation.orbit.inclination_deg = 90;
  const Fit fit = solved(simulation, kPosterior).posterior.value();
  ASSERT_EQ(fit.modes.size(), 2U);
  EXPECT_NEAR(fit.modes[0].probability, 0.5, 0.02);
  EXPECT_NEAR(std::abs(wrap_180(fit.modes[0].axis.theta_s_deg - fit.modes[1].axis.theta_s_deg)),
              180, 0.5);
  EXPECT_NEAR(fit.axis.value().obliquity_deg, 50, 3.5 * fit.obliquity_error_deg.value());
  EXPECT_TRUE(mentions(fit.reason, "second mode"));
}

TEST(Estimator, CloudsAreMeasuredInEachEpochAndLeftOffTheMap) {
  const Simulation simulation = year({.axis = {60, 100}, .cloud_cover = 0.4, .noise_scale = 0.2});
  const Estimate estimate = solved(simulation, kPosterior);
  expect_within_its_errors(estimate.posterior.value(), simulation.axis);
  EXPECT_FALSE(estimate.posterior.value().map.layers.contains("cloud"));
  EXPECT_GT(land_correlation(true_map(simulation, 8), estimate.posterior.value().map), 0.7);
  Moments cover;
  for (const Epoch& epoch : estimate.epochs) cover.add(epoch.cloud.value());
  EXPECT_NEAR(cover.mean(), 0.4, 0.04);
  EXPECT_GT(cover.deviation(), 0.03);
}

TEST(Estimator, ABandThatIsMissingForHalfTheYearBiasesNothing) {
  std::vector<Exposure> exposures = simulate(year({.noise_scale = 0.2}));
  for (std::size_t i = 0; i < exposures.size() / 2; ++i) exposures[i].flux[3] = NAN;
  const Fit fit = solve(simulated_target({}), exposures, kPosterior).posterior.value();
  expect_within_its_errors(fit, Simulation().axis);
  EXPECT_LT(fit.prior.value().noise_scale, 1.1);
}

}  // namespace
}  // namespace palemap
