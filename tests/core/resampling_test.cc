#include <gtest/gtest.h>

#include "palemap/core/invalid_input.h"
#include "simulated_years.h"

namespace palemap {
namespace {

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
