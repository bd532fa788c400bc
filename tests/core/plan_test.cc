#include "palemap/core/planning/plan.h"

#include <gmock/gmock.h>

#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/planning/scenarios.h"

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
  return plan_visits(simulated_target(planet), {}, {}, request);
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

TEST(Plan, AFaintDryPlanetsAxisWantsBrightPhasesAndASeaWantsTheCrescent) {
  Simulation planet = inclined();
  planet.noise_scale = 1;
  // Even spacing puts a visit at 155°, where a sea glints most and the ground is all but dark.
  const auto crescents = [&](const Plan& plan) {
    return std::ranges::count_if(
        plan.visits, [&](const Interval& visit) { return phase_angle_deg(planet, visit) > 140; });
  };
  const auto plan_with_glint = [&](double log_bayes_factor) {
    const Estimate known{.posterior = Fit{.glint = Glint{log_bayes_factor}}};
    return plan_visits(simulated_target(planet), {}, known,
                       {.visits = 5, .visit_days = 4, .setup = planet});
  };
  const Plan axis = plan_with_glint(-20), with_sea = plan_with_glint(20);
  EXPECT_EQ(crescents(axis), 0);
  EXPECT_GE(crescents(with_sea), 1);
  EXPECT_LT(with_sea.forecast.axis_error_deg.value(), axis.forecast.axis_error_deg.value());
  EXPECT_LT(axis.forecast.axis_error_deg.value(), axis.even_spacing.axis_error_deg.value());
  EXPECT_GE(crescents(first_plan(planet, {.visits = 5, .visit_days = 4, .goal = Goal::kGlint})), 1);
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

TEST(Plan, KeepsTheNextVisitWithinReachOfARoughPeriod) {
  Simulation planet = inclined();
  planet.days = 1.5;
  planet.noise_scale = 0.5;
  const std::vector<Exposure> log = simulate(planet);
  const auto gap_days = [&](double error_hours) {
    Target target = simulated_target(planet);
    target.planet.spin_period_error_hours = error_hours;
    const Plan plan = plan_visits(target, log, {}, {.visit_days = 1.5, .noise_from_log = true});
    return plan.visits.at(0).low - log.back().time;
  };
  // With an error of 2 %, half a turn is lost in 25 days.
  EXPECT_GT(gap_days(0), 25);
  EXPECT_LT(gap_days(0.48), 25);
}

TEST(Plan, TheLogsNoiseIsThatOfTheTelescopeThatMadeIt) {
  Simulation planet = inclined();
  planet.days = 4;
  const std::vector<Exposure> log = simulate(planet);
  const auto forecast = [&](bool from_log) {
    const PlanRequest request{
        .visits = 6, .visit_days = 4, .setup = planet, .noise_from_log = from_log};
    return plan_visits(simulated_target(planet), log, {}, request).even_spacing.axis_error_deg;
  };
  EXPECT_NEAR(forecast(true).value() / forecast(false).value(), 1, 0.05);
}

TEST(Scenarios, FollowThePosteriorAndTheOrbitsErrors) {
  Target target = simulated_target(inclined());
  target.orbit.inclination_error_deg = 4;
  // Two nodes of equal evidence, whose rings have areas as 1 to 2.
  const Fit fit{.axis_surface = {{30, 90}, {0, 180}, {0, 99, 99, 0}}};
  const std::vector<Scenario> scenarios = draw_scenarios(target, {.posterior = fit}, 300);
  EXPECT_EQ(std::ranges::count(scenarios, Axis{30, 0}, &Scenario::axis), 100);
  EXPECT_EQ(std::ranges::count(scenarios, Axis{90, 180}, &Scenario::axis), 200);
  double squares = 0;
  for (const Scenario& s : scenarios) squares += std::pow(s.target.orbit.inclination_deg - 65, 2);
  EXPECT_NEAR(std::sqrt(squares / 300), 4, 0.5);
}

}  // namespace
}  // namespace palemap
