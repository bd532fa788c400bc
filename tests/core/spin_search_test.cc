#include <gtest/gtest.h>

#include "simulated_years.h"

namespace palemap {
namespace {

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

TEST(Estimator, SumsTheAxisOverTheCountsOfTurnsBetweenAFewVisits) {
  Simulation simulation{.spin_period_hours = 19.3,
                        .spin_period_search_hours = {{6, 60}},
                        .no_spectra = true,
                        .distance_pc = 10,
                        .aperture_m = 6,
                        .exposure_s = 7200,
                        .visits = 6,
                        .visit_days = 3};
  simulation.orbit.inclination_deg = 60;
  const Estimate estimate = solved(simulation, kPosterior);
  const SpinSearch& search = estimate.spin_search.value();
  EXPECT_NEAR(search.apparent_period_hours.value(), 19.3, 3 * search.apparent_error_hours.value());
  expect_within_its_errors(estimate.posterior.value(), simulation.axis);

  simulation.visits.reset();
  simulation.visit_days.reset();
  simulation.days = 3;
  const Estimate early = solved(simulation, kPosterior);
  EXPECT_NEAR(early.spin_search.value().apparent_period_hours.value(), 19.3, 0.4);
  EXPECT_EQ(early.photometry.size(), 4U);
  EXPECT_FALSE(early.posterior.value().axis);
  EXPECT_EQ(early.posterior.value().longitude_map.value().layers.size(), 4U);
}

TEST(Estimator, WithdrawsAPeriodAtWhichNoPatternLasts) {
  const Simulation simulation = year({.spin_period_search_hours = {{8, 60}}});
  const std::vector<Exposure> exposures = simulate(simulation);
  const auto told = [&](double hours) {
    Target target = simulated_target(simulation);
    target.planet.spin_period_hours = hours;
    const SpinSearch found{.period_hours = hours, .error_hours = 1e-3, .aliases = {{hours, 1}}};
    return Estimator().update(target, fold_all(target, exposures), reader_of(exposures), {}, {},
                              found);
  };
  EXPECT_EQ(told(24).spin_search.value().period_hours, 24);
  const Estimate wrong = told(19.3);
  expect_unconstrained(wrong, "does not confirm the pattern that the search found near 19.3 h");
  EXPECT_FALSE(wrong.spin_search.value().period_hours);
  EXPECT_FALSE(wrong.target.planet.spin_period_hours);
  EXPECT_EQ(wrong.photometry.size(), 4U);
}

TEST(Estimator, KeepsSearchingWithoutEnoughOrbitOrSignal) {
  expect_unconstrained(solved(year({.spin_period_search_hours = {{8, 60}}, .days = 60})),
                       "repeats in about 24");
  expect_unconstrained(
      solved(year(
          {.world = World::kOcean, .spin_period_search_hours = {{8, 60}}, .cloud_cover = 0.5})),
      "still searching");
}

}  // namespace
}  // namespace palemap
