#include <gtest/gtest.h>

#include <random>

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

// The scans lead only to a broad peak 35° from the true one, which is narrow and far higher.
TEST(Estimator, APeakThatShowsOnlyAsABumpIsClimbed) {
  Simulation simulation{.axis = {59.735796733433155, 112.11360967727896}, .noise_scale = 0.2};
  simulation.seed = 112;
  simulation.world = World::kRandom;
  simulation.spin_period_hours = 30.857647248493766;
  simulation.orbit.inclination_deg = 61.663164424647;
  simulation.orbit.periastron_deg = 178.38420191089998;
  simulation.exposure_s = 36143.47679081611;
  expect_within_its_errors(solved(simulation, kPosterior).posterior.value(), simulation.axis);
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

TEST(Estimator, ExposuresAtTheSameFewPhasesOfEveryTurnMisleadNoFit) {
  for (const double samples_in_turn : {3.0, 3.004, 4.0, 8.0}) {
    Simulation simulation{.axis = {77, 200}, .exposure_s = 86400 / samples_in_turn};
    simulation.noise_scale = 0.2;
    simulation.orbit.inclination_deg = 48;
    const Fit fit = solved(simulation, kPosterior).posterior.value();
    if (fit.constrained) expect_within_its_errors(fit, simulation.axis);
    EXPECT_LT(fit.obliquity_interval_deg.value().p95.low, 77) << samples_in_turn;
    EXPECT_GT(fit.obliquity_interval_deg.value().p95.high, 77) << samples_in_turn;
  }
}

// The first planet has strong high orders. The second's phases advance by a third of their spacing
// in each block.
TEST(Estimator, NorDoExposuresAtPhasesThatAdvanceSlowly) {
  const auto expect_right = [](Simulation simulation, int seed, double hours, double inclination,
                               double periastron) {
    simulation.seed = seed;
    simulation.world = World::kRandom;
    simulation.noise_scale = 0.2;
    simulation.spin_period_hours = hours;
    simulation.orbit.inclination_deg = inclination;
    simulation.orbit.periastron_deg = periastron;
    expect_within_its_errors(solved(simulation, kPosterior).posterior.value(), simulation.axis);
  };
  expect_right({.axis = {11.217, 23.693}, .exposure_s = 20781.242}, 523, 17.541731, 57.31, 214.05);
  expect_right({.axis = {166.215, 263.03}, .exposure_s = 27033.353}, 623, 30.231792, 27.8, 270.62);
}

TEST(Estimator, ABandThatIsMissingForHalfTheYearBiasesNothing) {
  std::vector<Exposure> exposures = simulate(year({.noise_scale = 0.2}));
  for (std::size_t i = 0; i < exposures.size() / 2; ++i) exposures[i].flux[3] = NAN;
  const Fit fit = solve(simulated_target({}), exposures, kPosterior).posterior.value();
  expect_within_its_errors(fit, Simulation().axis);
  EXPECT_LT(fit.prior.value().noise_scale, 1.1);
}

TEST(Estimator, AirGlintSeasonsAndCloudsDoNotMisleadThePosterior) {
  Simulation simulation = earth_preset();
  simulation.axis = {110, 40};
  simulation.orbit.inclination_deg = 50;
  simulation.noise_scale = 0.2;
  const Fit fit = solved(year(simulation), kPosterior).posterior.value();
  expect_within_its_errors(fit, simulation.axis);
  EXPECT_LT(fit.obliquity_error_deg.value(), 6);
}

// Without its seasons, this planet fits nearly as well at a Θs that is 30° greater.
TEST(Estimator, SnowThatMimicsAnotherAxisDoesNotMisleadThePosterior) {
  Simulation simulation{.world = World::kRandom,
                        .seed = 112,
                        .axis = {59.7, 112.1},
                        .spin_period_hours = 30.86,
                        .seasons = 1,
                        .noise_scale = 0.2};
  simulation.orbit.inclination_deg = 61.7;
  simulation.orbit.periastron_deg = 178.4;
  expect_within_its_errors(solved(simulation, kPosterior).posterior.value(), simulation.axis);
}

TEST(Estimator, OneBandAndNoSpectraGiveAnAxisAndAMapOfAlbedo) {
  const Simulation simulation = year({.no_spectra = true, .noise_scale = 0.1});
  Target target = simulated_target(simulation);
  target.bands.erase(target.bands.begin(), target.bands.end() - 1);
  std::vector<Exposure> exposures = simulate(simulation);
  for (Exposure& exposure : exposures) {
    exposure.flux = {exposure.flux.back()};
    exposure.error = {exposure.error.back()};
  }
  Fit fit = solve(target, exposures, kPosterior).posterior.value();
  expect_within_its_errors(fit, simulation.axis);
  fit.albedo.layers["land"] = fit.albedo.layers.at(target.bands[0].name);
  EXPECT_GT(land_correlation(true_map(simulation, 8), fit.albedo), 0.7);
}

TEST(Estimator, NoiseWithWildErrorsGivesAReasonAndNoCrash) {
  const Simulation simulation = year({.days = 200});
  const Target target = simulated_target(simulation);
  std::mt19937 random(5);
  std::normal_distribution<double> normal;
  for (const double error : {1e-20, 1e-10, 1.0}) {
    std::vector<Exposure> exposures = simulate(simulation);
    for (Exposure& exposure : exposures) {
      for (double& flux : exposure.flux) flux = 1e-10 * normal(random);
      for (double& stated : exposure.error) stated = error * std::exp(2 * normal(random));
    }
    const Fit fit = solve(target, exposures, kPosterior).posterior.value();
    EXPECT_FALSE(fit.constrained);
    EXPECT_NE(fit.reason, "");
  }
}

}  // namespace
}  // namespace palemap
