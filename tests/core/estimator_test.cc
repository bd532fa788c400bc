#include "palemap/core/estimation/estimator.h"

#include <gtest/gtest.h>

#include <random>

#include "palemap/core/infra/statistics.h"
#include "palemap/core/simulation/score.h"
#include "simulated_years.h"

namespace palemap {
namespace {

TEST(Estimator, BothMethodsMapARetrogradePlanetOnAnInclinedEccentricOrbit) {
  Simulation simulation = year({.axis = {125, 310}, .spin_period_hours = 30.1, .noise_scale = 0.1});
  simulation.orbit = {365, 1, 40, 0.3, 20, simulation.epoch + 100};
  const Estimate estimate = solved(simulation);
  const Fit &bvls = estimate.bvls.value(), &posterior = estimate.posterior.value();
  EXPECT_TRUE(bvls.constrained) << bvls.reason;
  EXPECT_LT(separation_deg(bvls.axis.value(), simulation.axis), 4);
  expect_within_its_errors(posterior, simulation.axis);
  const SurfaceMap truth = true_map(simulation, 8);
  EXPECT_GT(land_correlation(truth, bvls.map), 0.55);
  EXPECT_GT(land_correlation(truth, posterior.map), 0.75);
  EXPECT_TRUE(estimate.warnings.empty());
  EXPECT_TRUE(posterior.warnings.empty());
  for (const Fit& fit : {bvls, posterior}) {
    Moments residuals;
    for (std::size_t i = 0; i < estimate.epochs.size(); ++i) {
      residuals.add((estimate.epochs[i].albedo[3] - fit.predicted_albedo[3][i]) /
                    estimate.epochs[i].albedo_error[3]);
    }
    EXPECT_NEAR(residuals.deviation(), 1, fit.prior ? 0.12 : 0.6);
  }
}

TEST(Estimator, GivesAReasonForEachPlanetThatCannotBeMapped) {
  Simulation featureless = year({.world = World::kOcean});
  featureless.orbit.inclination_deg = 60;
  expect_unconstrained(solved(featureless), "does not change with the spin");
  expect_unconstrained(solved(year({.distance_pc = 300})), "does not change with the spin");
  expect_unconstrained(solved({.days = 7, .noise_scale = 0.01}), "of the orbit");
  expect_unconstrained(
      solved({.spin_period_hours = 365 * 24, .exposure_s = 86400, .noise_scale = 0.1}),
      "tidally locked");
  expect_unconstrained(solve(simulated_target({}), {}, {}), "no ");

  std::vector<Exposure> two_bands = simulate({.days = 40});
  for (Exposure& exposure : two_bands) exposure.flux[0] = exposure.flux[1] = NAN;
  const Estimate estimate = solve(simulated_target({}), two_bands, {});
  EXPECT_TRUE(mentions(estimate.bvls.value().reason, "fewer bands"));
  EXPECT_TRUE(mentions(estimate.posterior.value().reason, "of the orbit"));
}

TEST(Estimator, ErrorsThatAreTooSmallBringAWarningAndNoFalsePrecision) {
  const Target target = simulated_target(year());
  std::vector<Exposure> exposures = simulate(year());
  const Fit honest = solve(target, exposures, kPosterior).posterior.value();
  for (Exposure& exposure : exposures) {
    for (double& error : exposure.error) error /= 3;
  }
  const Estimate estimate = solve(target, exposures, {});
  const Fit& fit = estimate.posterior.value();
  EXPECT_NEAR(fit.prior.value().noise_scale, 3, 0.2);
  EXPECT_NEAR(fit.obliquity_error_deg.value() / honest.obliquity_error_deg.value(), 1, 0.15);
  EXPECT_TRUE(warns(fit.warnings, "bad for its errors"));
  EXPECT_TRUE(warns(estimate.bvls.value().warnings, "bad for its errors"));
}

TEST(Estimator, FindsTheRadiusOrWarnsOfAWrongOne) {
  Target target = simulated_target({});
  target.planet.axis = Simulation().axis;
  target.planet.radius_earth.reset();
  std::vector<Exposure> exposures = simulate(year({.noise_scale = 0.2}));
  for (Exposure& exposure : exposures) {
    for (double& flux : exposure.flux) flux *= square(1.5);
    for (double& error : exposure.error) error *= square(1.5);
  }
  const Estimate estimate = solve(target, exposures, {});
  EXPECT_NEAR(estimate.radius_earth.value(), 1.5, 3 * estimate.radius_error_earth.value());
  EXPECT_LT(estimate.radius_error_earth.value(), 0.1);
  EXPECT_TRUE(estimate.warnings.empty());
  EXPECT_FALSE(estimate.posterior.value().obliquity_error_deg);
  target.planet.radius_earth = 1;
  EXPECT_TRUE(warns(solve(target, exposures, kBvls).warnings, "areas sum to 2."));
  target.surfaces[0].albedo = {0.04, 0.055, 0.075, 0.1};
  EXPECT_TRUE(warns(solve(target, exposures, kBvls).warnings, "mean spectrum"));
}

TEST(Estimator, NeitherOrderNorThreadsNorAWrongStartChangeTheResult) {
  const Target target = simulated_target({});
  std::vector<Exposure> exposures = simulate(year());
  const Estimate first = solve(target, exposures, {});
  std::ranges::shuffle(exposures, std::mt19937(1));
  const Estimate second =
      Estimator().update(target, fold_all(target, exposures), reader_of(exposures), {.threads = 3},
                         {Axis{140, 10}, std::vector(207, 0.9)});
  for (const auto method : {&Estimate::bvls, &Estimate::posterior}) {
    const Fit &a = (first.*method).value(), &b = (second.*method).value();
    EXPECT_LT(separation_deg(a.axis.value(), b.axis.value()), 1e-3);
    for (std::size_t p = 0; p < a.map.seen.size(); ++p) {
      ASSERT_NEAR(a.map.layers.at("land").value[p], b.map.layers.at("land").value[p], 1e-3);
    }
  }
}

TEST(Estimator, FollowingTheLastPeakGivesTheAnswerOfAWholeSearch) {
  const Simulation simulation = year({.axis = {50, 100}, .pressure_bar = 1, .noise_scale = 0.3});
  const Target target = simulated_target(simulation);
  const std::vector<Exposure> exposures = simulate(simulation);
  const std::vector<Exposure> most(exposures.begin(), exposures.end() - 300);
  const SolveOptions following{.bvls = false, .follow_posterior = true};
  Estimator estimator;
  estimator.update(target, fold_all(target, most), reader_of(most), following);
  const auto update = [&](const SolveOptions& options) {
    return estimator.update(target, fold_all(target, exposures), reader_of(exposures), options)
        .posterior.value();
  };
  const Fit followed = update(following), searched = update(kPosterior);
  ASSERT_TRUE(followed.constrained) << followed.reason;
  const double apart = separation_deg(followed.axis.value(), searched.axis.value());
  EXPECT_NE(followed.axis.value().obliquity_deg, searched.axis.value().obliquity_deg)
      << "the last peak was not used";
  EXPECT_LT(apart, 0.2 * searched.obliquity_error_deg.value());
  EXPECT_EQ(searched.axis.value().obliquity_deg,
            solve(target, exposures, kPosterior).posterior.value().axis.value().obliquity_deg);
}

TEST(Estimator, ACosmicRayIsFlaggedAndDoesNotMoveTheAxis) {
  const Target target = simulated_target({});
  std::vector<Exposure> exposures = simulate(year());
  const Axis before = solve(target, exposures, kBvls).bvls.value().axis.value();
  exposures[1000].flux[3] *= 1e4;
  const Estimate estimate = solve(target, exposures, kBvls);
  EXPECT_EQ(estimate.outliers.size(), 1U);
  EXPECT_EQ(estimate.exposures, exposures.size());
  EXPECT_LT(separation_deg(estimate.bvls.value().axis.value(), before), 0.5);
}

}  // namespace
}  // namespace palemap
