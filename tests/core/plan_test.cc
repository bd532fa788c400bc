#include "palemap/core/planning/plan.h"

#include <gmock/gmock.h>

#include "palemap/core/estimation/estimator.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/invalid_input.h"

namespace palemap {
namespace {

using testing::HasSubstr;

// Full phase is on day 0 and new phase on day 180.
Simulation inclined() {
  return {.orbit = {.period_days = 360, .semi_major_axis_au = 1, .inclination_deg = 65},
          .noise_scale = 0.2};
}

Plan first_plan(const Simulation& planet, PlanRequest request) {
  request.setup = planet;
  return plan_visits(simulated_target(planet), {}, request);
}

double phase_angle_deg(const Simulation& planet, const Interval& visit) {
  const auto [star, observer] = orbit_point(simulated_target(planet), visit.low).directions;
  return degrees(angle_between(star, observer));
}

std::string refusal(const Simulation& planet, const PlanRequest& request) {
  try {
    first_plan(planet, request);
  } catch (const InvalidInput& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Plan, ASeaWantsTheCrescentMoreThanTheAxisDoes) {
  const Simulation planet = inclined();
  const auto crescents = [&](const Plan& plan) {
    return std::ranges::count_if(
        plan.visits, [&](const Interval& visit) { return phase_angle_deg(planet, visit) > 115; });
  };
  const Plan axis = first_plan(planet, {.visits = 6, .visit_days = 4}),
             sea = first_plan(planet, {.visits = 6, .visit_days = 4, .goal = Goal::kGlint});
  EXPECT_GT(crescents(sea), crescents(axis));
  EXPECT_GT(sea.forecast.glint_log_bayes_factor.value(),
            sea.even_spacing.glint_log_bayes_factor.value());
}

TEST(Plan, SaysSoWhenItCanDoNoBetterThanEvenSpacing) {
  const Simulation planet = inclined();
  const Plan plan = first_plan(
      planet, {.visits = 3, .visit_days = 4, .windows = {{planet.epoch, planet.epoch + 40}}});
  EXPECT_TRUE(plan.evenly_spaced);
  EXPECT_THAT(plan.warnings, testing::Contains(HasSubstr("these visits are evenly spaced")));
  EXPECT_EQ(plan.forecast.constrained_probability, 0);  // They span too little of the orbit.
}

TEST(Plan, ALogThatShowsTheAxisIsFollowedOnAnyNumberOfThreads) {
  Simulation planet = inclined();
  planet.visits = 8;
  planet.visit_days = 3;
  const Target target = simulated_target(planet);
  const std::vector<Exposure> log = simulate(planet);
  const Fit fit = solve(target, log, {.bvls = false}).posterior.value();
  const Plan plan = plan_visits(target, log, {.visit_days = 3, .noise_from_log = true});
  EXPECT_GT(plan.forecast.constrained_probability.value(), 0.9);
  EXPECT_NEAR(plan.forecast.obliquity_error_deg.value() / fit.obliquity_error_deg.value(), 0.9,
              0.25);
  EXPECT_EQ(
      plan_visits(target, log, {.visit_days = 3, .noise_from_log = true, .threads = 3}).visits,
      plan.visits);
}

TEST(Plan, StaysInTheWindowsAndOutsideTheWorkingAngle) {
  Simulation planet = inclined();
  planet.orbit.inclination_deg = 90;
  planet.inner_working_angle_mas = 100;  // It shows from day 30 to 150, and 210 to 330.
  const double epoch = planet.epoch;
  const std::vector<Interval> windows{{epoch + 320, epoch + 360}, {epoch, epoch + 41}};
  const Plan plan = first_plan(planet, {.visits = 4, .visit_days = 4, .windows = windows});
  ASSERT_EQ(plan.visits.size(), 4U);
  for (int k = 0; k < 4; ++k) {
    EXPECT_GE(plan.visits[k].low - epoch, k < 2 ? 30 : 320);
    EXPECT_LE(plan.visits[k].high - epoch, k < 2 ? 41 : 330);
  }
  EXPECT_THAT(refusal(planet, {.visits = 5, .visit_days = 4, .windows = windows}),
              HasSubstr("visits: 5 of 4 days do not fit"));
  planet.inner_working_angle_mas = 201;
  EXPECT_THAT(refusal(planet, {}), HasSubstr("never leaves the inner working angle"));
}

TEST(Plan, ARoughPeriodCostsTheCountOfTurnsOnlyWhenTheVisitsAreFew) {
  const Simulation planet = inclined();
  Target target = simulated_target(planet);
  target.planet.spin_period_error_hours = 0.48;  // Seven turns in an orbit.
  const auto counted = [&](int visits) {
    return plan_visits(target, {}, {.visits = visits, .visit_days = 1.5, .setup = planet})
        .forecast.turn_count_probability.value();
  };
  EXPECT_LT(counted(2), 0.5);
  EXPECT_GT(counted(10), 0.9);
}

TEST(Plan, TheLogsNoiseIsThatOfTheTelescopeThatMadeIt) {
  Simulation planet = inclined();
  planet.days = 4;
  const std::vector<Exposure> log = simulate(planet);
  const auto forecast = [&](bool from_log) {
    const PlanRequest request{
        .visits = 6, .visit_days = 4, .setup = planet, .noise_from_log = from_log};
    return plan_visits(simulated_target(planet), log, request).even_spacing.axis_error_deg;
  };
  EXPECT_NEAR(forecast(true).value() / forecast(false).value(), 1, 0.05);
}

}  // namespace
}  // namespace palemap
