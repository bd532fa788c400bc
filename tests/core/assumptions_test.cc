#include "palemap/core/paper_fit/assumptions.h"

#include <gmock/gmock.h>

#include "palemap/core/paper_fit/bvls_fit.h"
#include "palemap/core/paper_fit/phase_means.h"
#include "palemap/core/paper_fit/turning_fit.h"
#include "simulated_years.h"

namespace palemap {
namespace {

using testing::HasSubstr;

Simulation inclined(Simulation simulation = {}) {
  simulation.orbit.inclination_deg = 50;
  simulation.noise_scale = 0.2;
  return year(simulation);
}

struct Observed {
  explicit Observed(const Simulation& simulation)
      : axis(simulation.axis),
        target(simulated_target(simulation)),
        exposures(simulate(simulation)) {}

  std::vector<Epoch> epochs() const {
    return solve(target, exposures, {.bvls = false, .posterior = false}).epochs;
  }
  Verdict verdict() const { return test_assumptions(target, epochs(), reader_of(exposures), axis); }

  Axis axis;
  Target target;
  std::vector<Exposure> exposures;
};

TEST(Assumptions, APlanetThatObeysThemFitsToItsNoise) {
  const Observed planet(inclined());
  const std::vector<Epoch> epochs = planet.epochs();
  const TurningFit turning = fit_turning(planet.target, epochs, {50, 175}).value();
  EXPECT_LT(separation_deg(turning.axis, planet.axis), 2);
  EXPECT_EQ(turning.dof, 23 * 22);
  EXPECT_NEAR(turning.variance, 1, 0.25);
  const PhaseMeansFit means = fit_phase_means(planet.target, epochs, planet.axis);
  EXPECT_EQ(means.count, 23 * 4);
  EXPECT_LT(means.chi2, means.count);
  const Verdict verdict = planet.verdict();
  EXPECT_EQ(verdict.reason, "");
  EXPECT_TRUE(verdict.warnings.empty());
}

TEST(Assumptions, AirShowsInTheMeanBrightnessAndTheFitIsNotConstrained) {
  const Fit fit = solved(inclined({.pressure_bar = 1}), kBvls).bvls.value();
  EXPECT_FALSE(fit.constrained);
  EXPECT_THAT(fit.reason, HasSubstr("mean brightness at each phase"));
  EXPECT_TRUE(fit.axis && !fit.map.layers.at("land").value.empty());
}

TEST(Assumptions, TheSolarDayShowsInTheChangesWithTheSpin) {
  Observed planet(inclined());
  planet.target.planet.spin_period_hours = 24 * 365 / 364.0;
  EXPECT_THAT(planet.verdict().reason, HasSubstr("wrong period"));
}

TEST(Assumptions, AnAxisThatTheTurningPartRejectsIsNotQuoted) {
  Observed planet(inclined());
  planet.axis.obliquity_deg += 8;
  EXPECT_THAT(planet.verdict().reason, HasSubstr("rule out this axis"));
}

TEST(Assumptions, LongExposuresAreNamedAndAnOrbitsErrorsBringAWarning) {
  Observed planet({.exposure_s = 8 * 3600});
  planet.target.orbit.inclination_error_deg = 2;
  const Verdict verdict = planet.verdict();
  EXPECT_THAT(verdict.reason, HasSubstr("turns 120° in one exposure"));
  EXPECT_TRUE(warns(verdict.warnings, "as exact"));
}

TEST(Assumptions, ASearchThatRunsOutOfEvaluationsSaysSo) {
  const Observed planet(inclined());
  const Fit fit = fit_bvls(planet.target, planet.epochs(), reader_of(planet.exposures), {}, 1, 5);
  EXPECT_FALSE(fit.constrained);
  EXPECT_THAT(fit.reason, HasSubstr("ran out of evaluations"));
}

}  // namespace
}  // namespace palemap
