#include "palemap/core/estimation/estimator.h"

#include <gtest/gtest.h>

#include <random>

#include "palemap/core/geometry/viewing.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/simulation/score.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

constexpr SolveOptions kBvls{.posterior = false}, kPosterior{.bvls = false};

// With a third of the exposures, each three times as long, a year is quick to simulate.
Simulation year(Simulation simulation = {}) {
  simulation.exposure_s = 11300;
  return simulation;
}

Estimate solved(const Simulation& simulation, const SolveOptions& options = {}) {
  return solve(simulated_target(simulation), simulate(simulation), options);
}

bool mentions(const std::string& text, const std::string& words) {
  return text.find(words) != std::string::npos;
}

bool warns(const std::vector<std::string>& warnings, const std::string& words) {
  return std::ranges::any_of(warnings,
                             [&](const std::string& text) { return mentions(text, words); });
}

void expect_within_its_errors(const Fit& fit, const Axis& truth) {
  ASSERT_TRUE(fit.constrained) << fit.reason;
  EXPECT_NEAR(fit.axis.value().obliquity_deg, truth.obliquity_deg,
              3.5 * fit.obliquity_error_deg.value());
  EXPECT_NEAR(wrap_180(fit.axis.value().theta_s_deg - truth.theta_s_deg), 0,
              3.5 * fit.theta_s_error_deg.value());
}

void expect_unconstrained(const Estimate& estimate, const std::string& words) {
  for (const Fit& fit : {estimate.bvls.value(), estimate.posterior.value()}) {
    EXPECT_FALSE(fit.constrained);
    EXPECT_TRUE(mentions(fit.reason, words)) << fit.reason;
  }
}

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
    Moments pull;
    for (std::size_t i = 0; i < estimate.epochs.size(); ++i) {
      pull.add((estimate.epochs[i].albedo[3] - fit.predicted_albedo[3][i]) /
               estimate.epochs[i].albedo_error[3]);
    }
    EXPECT_NEAR(pull.deviation(), 1, fit.prior ? 0.12 : 0.6);
  }
}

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

TEST(Estimator, FindsTheSiderealPeriodAndNotTheSolarDay) {
  const Simulation simulation =
      year({.axis = {35, 250}, .spin_period_hours = 27.31, .spin_period_search_hours = {{20, 60}}});
  const Estimate estimate = solved(simulation, kPosterior);
  const SpinSearch& search = estimate.spin_search.value();
  // One cycle in an orbit is 0.085 h.
  EXPECT_LT(search.error_hours.value(), 0.005);
  EXPECT_NEAR(search.period_hours.value(), 27.31, 3.5 * search.error_hours.value());
  expect_within_its_errors(estimate.posterior.value(), simulation.axis);
}

TEST(Estimator, AdmitsThatADailyCadenceCannotTellASpinFromItsAlias) {
  Simulation simulation{
      .spin_period_hours = 17, .spin_period_search_hours = {{16, 45}}, .noise_scale = 0.02};
  for (int day = 0; day < 365; ++day) {
    const double start = simulation.epoch + day;
    simulation.schedule.push_back({start, start + simulation.exposure_s / 86400});
  }
  const Estimate estimate = solved(simulation, kBvls);
  const std::vector<SpinAlias>& aliases = estimate.spin_search.value().aliases;
  ASSERT_GE(aliases.size(), 2U);
  // Seen once a day, 24/17 turns forwards look like 2 − 24/17 turns backwards.
  EXPECT_NEAR(std::min(aliases[0].period_hours, aliases[1].period_hours), 17, 0.01);
  EXPECT_NEAR(std::max(aliases[0].period_hours, aliases[1].period_hours), 40.8, 0.05);
  EXPECT_GT(estimate.spin_search.value().error_hours.value(), 10);
  EXPECT_FALSE(estimate.bvls.value().constrained);
}

TEST(Estimator, AdmitsThatItCannotCountTheTurnsInALongGap) {
  Simulation simulation = year({.spin_period_hours = 26.5, .spin_period_search_hours = {{22, 30}}});
  simulation.orbit.period_days = 120;
  simulation.noise_scale = 2;
  simulation.days = 31 * 120;
  std::vector<Exposure> exposures = simulate(simulation);
  std::erase_if(exposures, [&](const Exposure& e) {
    return e.time > simulation.epoch + 120 && e.time < simulation.epoch + 30 * 120;
  });
  const SpinSearch search =
      search_spin_period(simulated_target(simulation), exposures, {.threads = 2});
  // One turn more in the 30 orbits is 0.0081 h.
  EXPECT_NEAR(std::abs(search.aliases.at(0).period_hours - search.aliases.at(1).period_hours),
              0.0081, 0.0005);
  EXPECT_NEAR(search.period_hours.value(), 26.5, 3.5 * search.error_hours.value());
  EXPECT_TRUE(mentions(search.reason, "ambiguous")) << search.reason;
}

TEST(Estimator, KeepsSearchingWithoutEnoughOrbitOrSignal) {
  expect_unconstrained(solved(year({.spin_period_search_hours = {{8, 60}}, .days = 60})),
                       "repeats in about 24");
  expect_unconstrained(
      solved(year(
          {.world = World::kOcean, .spin_period_search_hours = {{8, 60}}, .cloud_cover = 0.5})),
      "still searching");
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
  expect_unconstrained(solve(simulated_target({}), two_bands, {}), "fewer bands");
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

TEST(Estimator, ABandThatIsMissingForHalfTheYearBiasesNothing) {
  std::vector<Exposure> exposures = simulate(year({.noise_scale = 0.2}));
  for (std::size_t i = 0; i < exposures.size() / 2; ++i) exposures[i].flux[3] = NAN;
  const Fit fit = solve(simulated_target({}), exposures, kPosterior).posterior.value();
  expect_within_its_errors(fit, Simulation().axis);
  EXPECT_LT(fit.prior.value().noise_scale, 1.1);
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

TEST(Resampling, GivesTheSameErrorsOnAnyNumberOfThreadsAndAcrossZeroLongitude) {
  const Simulation simulation = year({.axis = {60, 0}, .noise_scale = 0.5});
  Estimate one = solved(simulation, kBvls), three = one, stopped = one;
  EXPECT_FALSE(one.bvls.value().obliquity_error_deg);
  ASSERT_TRUE(add_bootstrap_errors(one, {24, 1}));
  ASSERT_TRUE(add_bootstrap_errors(three, {24, 3}));
  const Fit &a = one.bvls.value(), &b = three.bvls.value();
  EXPECT_EQ(a.obliquity_error_deg, b.obliquity_error_deg);
  EXPECT_EQ(a.map.layers.at("soil").error, b.map.layers.at("soil").error);
  EXPECT_GT(std::ranges::max(a.map.layers.at("land").error), 0.1);
  EXPECT_LT(a.theta_s_error_deg.value(), 5);
  expect_within_its_errors(a, simulation.axis);

  const std::stop_source stop;
  stop.request_stop();
  EXPECT_FALSE(add_bootstrap_errors(stopped, {24, 1, stop.get_token()}));
  EXPECT_EQ(stopped.bvls.value().bootstrap_resamples, 0);
}

TEST(Resampling, TheEicAgreesWithChi2OnABrightPlanetAndChargesForItsFreePixels) {
  Target target = simulated_target({});
  target.planet.obliquity_range_deg = {30, 60};
  Estimate estimate = solve(target, simulate(year({.noise_scale = 0.3})), kBvls);
  ASSERT_TRUE(add_eic(estimate, {8, 2}));
  const Fit& fit = estimate.bvls.value();
  const Eic& eic = fit.eic.value();
  EXPECT_LT(separation_deg(eic.axis, fit.axis.value()), 4);
  EXPECT_EQ(eic.axis.obliquity_deg, std::round(eic.axis.obliquity_deg));
  // Akaike's penalty: twice the parameters, in units of the residuals' variance.
  const auto count = static_cast<double>(estimate.epochs.size());
  const auto free = std::ranges::count_if(fit.map.layers.at("land").value,
                                          [](double v) { return v > 0 && v < 1; });
  const double penalty = eic.value - fit.chi2.value() - count * std::log(2 * kPi);
  EXPECT_NEAR(penalty / (2 * static_cast<double>(free) * fit.chi2.value() / count), 1.2, 0.5);
}

TEST(Resampling, RefusesTooFewEpochs) {
  Estimate estimate = solved({.days = 1.2}, kBvls);
  EXPECT_FALSE(can_resample(estimate));
  EXPECT_THROW(add_bootstrap_errors(estimate, {}), InvalidInput);
}

}  // namespace
}  // namespace palemap
