#include <gtest/gtest.h>

#include "simulated_years.h"

namespace palemap {
namespace {

Simulation eccentric_earth() {
  Simulation simulation = year({.axis = {35, 130}, .noise_scale = 0.1});
  simulation.orbit = {365, 1, 55, 0.2, 70, simulation.epoch + 100};
  return simulation;
}

// Both fits must be withheld, whichever runs alone.
void expect_advice(const Target& target, const std::string& words) {
  static const std::vector<Exposure> exposures = simulate(eccentric_earth());
  for (const Fit& fit : {solve(target, exposures, kPosterior).posterior.value(),
                         solve(target, exposures, kBvls).bvls.value()}) {
    EXPECT_FALSE(fit.constrained);
    EXPECT_TRUE(mentions(fit.reason, words)) << fit.reason;
  }
}

TEST(Mistakes, TheSolarDayIsCaughtAndTheSiderealOneOffered) {
  Target target = simulated_target(eccentric_earth());
  target.planet.spin_period_hours = 24 / (1 - 1 / 365.0);
  expect_advice(target, "solar day");
}

// With a tilt near 90°, seasons and another axis make up for most of each of these mistakes.
TEST(Mistakes, ThoseThatPassForSeasonsAreCaught) {
  Simulation sideways{.seed = 21024, .axis = {102.95, 83.17}, .spin_period_hours = 15.01215};
  sideways.orbit = {365, 1, 60.06, 0.157, 143.1, 2461306.53};
  Simulation slow{.world = World::kRandom,
                  .seed = 20021,
                  .axis = {122.23, 345.26},
                  .spin_period_hours = 49.06634};
  slow.orbit = {365, 1, 64.47, 0.295, 323.94, 2461066.44};
  sideways.noise_scale = slow.noise_scale = 0.2;
  Target solar = simulated_target(sideways), in_radians = simulated_target(slow);
  solar.planet.spin_period_hours = 14.986468;
  in_radians.orbit.inclination_deg = radians(slow.orbit.inclination_deg);
  in_radians.orbit.periastron_deg = radians(slow.orbit.periastron_deg);
  EXPECT_TRUE(
      mentions(solve(solar, simulate(sideways), kPosterior).posterior.value().reason, "solar day"));
  EXPECT_TRUE(
      mentions(solve(in_radians, simulate(slow), kPosterior).posterior.value().reason, "radians"));
}

TEST(Mistakes, RadiansAreCaught) {
  Target target = simulated_target(eccentric_earth());
  target.orbit.inclination_deg = radians(55);
  target.orbit.periastron_deg = radians(70);
  expect_advice(target, "orbit.inclination_deg = 55 and orbit.periastron_deg = 70");
}

TEST(Mistakes, TheStarsArgumentOfPeriastronIsCaught) {
  Target target = simulated_target(eccentric_earth());
  target.orbit.periastron_deg = 250;
  expect_advice(target, "orbit.periastron_deg = 70");
}

TEST(Mistakes, ALatePeriastronIsCaught) {
  Target target = simulated_target(eccentric_earth());
  target.orbit.periastron_time = target.epoch + 110;
  expect_advice(target, "orbit.periastron_time = 24611");
}

TEST(Mistakes, ARangeThatLeavesOutTheObliquityIsCaught) {
  Target target = simulated_target(eccentric_earth());
  for (const Interval range : {Interval{0, 25}, Interval{90, 180}}) {
    target.planet.obliquity_range_deg = range;
    expect_advice(target, "planet.obliquity_range_deg = [0, 180]");
  }
}

TEST(Mistakes, ARangeThatHoldsTheObliquityStandsAndWarnsOnlyIfItCutsTheInterval) {
  const Simulation simulation = eccentric_earth();
  const std::vector<Exposure> exposures = simulate(simulation);
  Target target = simulated_target(simulation);
  target.planet.obliquity_range_deg = {10, 90};
  const Fit wide = solve(target, exposures, kPosterior).posterior.value();
  expect_within_its_errors(wide, simulation.axis);
  EXPECT_FALSE(warns(wide.warnings, "an end of obliquity_range_deg"));

  target.planet.obliquity_range_deg = {10, wide.axis.value().obliquity_deg};
  const Fit cut = solve(target, exposures, kPosterior).posterior.value();
  EXPECT_TRUE(cut.constrained) << cut.reason;
  EXPECT_TRUE(warns(cut.warnings, "an end of obliquity_range_deg"));
}

TEST(OrbitFit, ARoughOrbitIsSharpenedAndTheAxisStaysWithinItsErrors) {
  const Simulation simulation = eccentric_earth();
  const std::vector<Exposure> exposures = simulate(simulation);
  Target target = simulated_target(simulation);
  EXPECT_TRUE(solve(target, exposures, kPosterior).posterior.value().orbit.value().exact);

  target.orbit.inclination_deg += 5;
  target.orbit.inclination_error_deg = 5;
  target.orbit.periastron_deg -= 8;
  target.orbit.periastron_error_deg = 8;
  const Fit fit = solve(target, exposures, kPosterior).posterior.value();
  expect_within_its_errors(fit, simulation.axis);
  const OrbitFit& orbit = fit.orbit.value();
  EXPECT_FALSE(orbit.exact);
  ASSERT_EQ(orbit.elements.size(), 2U);
  for (const FittedElement& element : orbit.elements) {
    EXPECT_NEAR(element.value, element.key == "inclination_deg" ? 55 : 70, 3.5 * element.error);
    EXPECT_LT(element.error, 0.8 * element.given_error) << element.key;
  }
}

}  // namespace
}  // namespace palemap
