#include "palemap/core/planning/signal.h"

#include <gtest/gtest.h>

#include <random>

namespace palemap {
namespace {

// Thirty visits of four days. In each, every field gives a wave of order 1 with E|y|² = 1. The
// weather's wave changes between the halves of a visit as weather of three days does.
Series waves(const PlanetSignal& truth) {
  std::mt19937_64 random(5);
  std::normal_distribution<double> normal;
  const auto draw = [&](double variance) {
    return std::sqrt(variance / 2) * std::complex{normal(random), normal(random)};
  };
  constexpr double kError = 0.01;
  Series series{.bands = static_cast<int>(truth.ground.rows())};
  for (int visit = 0; visit < 30; ++visit) {
    const std::array fields{draw(1), draw(1), draw(1)};
    const std::complex mean = draw(weather_kept(4));
    const std::complex change = draw(weather_kept(2) - weather_kept(4));
    for (int k = 0; k < 96; ++k) {
      series.days.push_back(10 * visit + k / 24.0);
      series.smear_days.push_back(0);
      for (int band = 0; band < series.bands; ++band) {
        std::complex y = truth.weather * (k < 48 ? mean - change : mean + change);
        for (int field = 0; field < 3; ++field) y += truth.ground(band, field) * fields[field];
        series.albedo.push_back(0.3 + (y * std::polar(1.0, 2 * kPi * k / 24)).real() +
                                kError * normal(random));
        series.weight.push_back(1 / (kError * kError));
      }
    }
  }
  return series;
}

TEST(Signal, TheLogCorrectsTheAssumedLandAndWeather) {
  const Target target{.bands = {{"b", 0.45}, {"v", 0.55}, {"r", 0.65}, {"i", 0.85}}};
  const PlanetSignal assumed = assumed_signal(target, {});
  PlanetSignal truth = assumed;
  truth.ground.col(0) *= 3;
  truth.weather /= 4;
  const Series series = waves(truth);
  const std::vector<ObservedStretch> stretches = cut_into_stretches(series, 365);
  ASSERT_EQ(stretches.size(), 30U);
  const PlanetSignal fitted =
      fitted_signal(assumed, series, stretches, std::vector<OrderPower>(30, {1, 0, 0, 0}), 1);
  // Thirty complex draws give a deviation to 9 %.
  EXPECT_NEAR(fitted.ground.col(0).norm() / truth.ground.col(0).norm(), 1, 0.25);
  EXPECT_NEAR(fitted.weather / truth.weather, 1, 0.25);
}

TEST(Signal, ATargetWithSurfacesAndNoCloudIsTakenAsClear) {
  const Target target{
      .bands = {{"b"}, {"r"}},
      .surfaces = {{"land", Role::kLand, {0.1, 0.4}}, {"sea", Role::kOcean, {0.1, 0.05}}}};
  const PlanetSignal signal = assumed_signal(target, {});
  EXPECT_EQ(signal.weather, 0);
  EXPECT_NEAR(signal.ground(0, 0), 0, 1e-12);
  EXPECT_NEAR(signal.ground(1, 0), 0.35 * cover_deviation(0.3), 1e-12);
  EXPECT_GT(assumed_signal(target, 0.5).weather, 0.1);
}

TEST(Stretches, WholeTurnsKeepAllButTheBlurAndHalfATurnAlmostNothing) {
  EXPECT_NEAR(order_efficiency(3, 0)[1], 1, 1e-9);
  EXPECT_NEAR(order_efficiency(3, 0.25)[0], 8 / (kPi * kPi), 1e-9);
  EXPECT_EQ(order_efficiency(3, 0.25)[1], 0);
  EXPECT_LT(order_efficiency(0.5, 0)[0], 0.01);
}

}  // namespace
}  // namespace palemap
