#include "palemap/core/spin_period/apparent_period.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>

#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

constexpr Interval kRange{24 / 60.0, 24 / 6.0};
constexpr double kNoise = 0.002;

struct Schedule {
  int visits = 6;
  double visit_days = 3;
  double step_days = 1 / 12.0;
  double smear_days = 0;
};

// Four bands that vary in proportion, by `shape` of the time, with an offset
// and a gain for each visit.
Series series_of(const Schedule& schedule, const std::function<double(double)>& shape) {
  std::mt19937_64 random(7);
  std::normal_distribution<double> normal;
  Series series{.bands = 4};
  for (int visit = 0; visit < schedule.visits; ++visit) {
    const double offset = 0.2 + 0.03 * normal(random), gain = 1 + 0.1 * normal(random);
    for (int i = 0; i * schedule.step_days < schedule.visit_days; ++i) {
      series.days.push_back(61 * visit + i * schedule.step_days);
      series.smear_days.push_back(schedule.smear_days);
      for (int band = 0; band < 4; ++band) {
        series.add(offset + gain * (1 + band) * shape(series.days.back()) + kNoise * normal(random),
                   1 / (kNoise * kNoise));
      }
    }
  }
  return series;
}

auto waves(double rate, std::array<double, 3> amplitudes) {
  return [=](double days) {
    double sum = 0;
    for (int m = 1; m <= 3; ++m) sum += amplitudes[m - 1] * std::cos(2 * kPi * m * rate * days + m);
    return sum;
  };
}

ApparentPeriod search(const Series& series, const Interval& range = kRange, int threads = 1) {
  return find_apparent_period(simulated_target({}), series, range, threads);
}

void expect_rate(const ApparentPeriod& found, double rate, double most_error) {
  ASSERT_FALSE(found.rates.empty()) << found.reason;
  EXPECT_NEAR(found.rates[0].turns_per_day, rate, 3 * found.rates[0].error_per_day);
  EXPECT_LT(found.rates[0].error_per_day, most_error * rate);
}

TEST(ApparentPeriod, AStrongOvertoneIsNotTakenForThePeriod) {
  expect_rate(search(series_of({}, waves(0.9, {0.001, 0.005, 0}))), 0.9, 0.01);
  expect_rate(search(series_of({}, waves(0.9, {0.001, 0.001, 0.005}))), 0.9, 0.01);
}

TEST(ApparentPeriod, APureWaveIsNotTakenForAnOvertoneAndIsThePeriodogramsPeak) {
  const ApparentPeriod found = search(series_of({}, waves(1.5, {0.005, 0, 0})));
  expect_rate(found, 1.5, 0.01);
  const auto& [hours, power] = found.periodogram;
  ASSERT_EQ(hours.size(), power.size());
  EXPECT_TRUE(std::ranges::is_sorted(hours));
  EXPECT_NEAR(hours[std::ranges::max_element(power) - power.begin()], 16, 0.2);
}

TEST(ApparentPeriod, NoiseHasNoPeriodAndAPowerNearOne) {
  const ApparentPeriod found = search(series_of({}, waves(1, {})));
  EXPECT_THAT(found.rates, IsEmpty());
  EXPECT_THAT(found.reason, HasSubstr("stands out from the noise"));
  double sum = 0;
  for (const double power : found.periodogram.power) sum += power;
  EXPECT_NEAR(sum / found.periodogram.power.size(), 1, 0.2);
}

TEST(ApparentPeriod, APeriodBeyondTheRangeIsNamedAndNotHalved) {
  const ApparentPeriod found = search(series_of({}, waves(0.8, {0.004, 0.004, 0})), {1.2, 4});
  EXPECT_THAT(found.rates, IsEmpty());
  EXPECT_THAT(found.reason, testing::ContainsRegex("about (29.9|30|30.1) h, which is outside"));
}

TEST(ApparentPeriod, AnExactAliasOfTheCadenceIsARival) {
  const ApparentPeriod found =
      search(series_of({.visit_days = 8, .step_days = 0.25}, waves(1.3, {0.005, 0.002, 0})));
  for (const double rate : {1.3, 4 - 1.3}) {
    EXPECT_TRUE(std::ranges::any_of(found.rates, [&](const ApparentRate& rival) {
      return std::abs(rival.turns_per_day - rate) < 0.01 && rival.probability > 0.1;
    })) << rate;
  }
}

TEST(ApparentPeriod, TooLittleDataGivesAReason) {
  EXPECT_THAT(search(Series{.bands = 4}).reason, HasSubstr("too few exposures"));
  const Series part_of_a_turn =
      series_of({.visits = 1, .visit_days = 0.6, .step_days = 0.01}, waves(0.7, {0.01, 0.005, 0}));
  EXPECT_THAT(search(part_of_a_turn).rates, IsEmpty());
}

TEST(ApparentPeriod, MissingBandsAndThreadsDoNotMatter) {
  Series series = series_of({}, waves(1.1, {0.004, 0.002, 0}));
  for (int i = 0; i < series.size(); ++i) {
    for (int band = 0; band < 4; ++band) {
      if (band != i % 3) series.albedo[4 * i + band] = series.weight[4 * i + band] = 0;
    }
  }
  const ApparentPeriod found = search(series);
  expect_rate(found, 1.1, 0.01);
  EXPECT_EQ(search(series, kRange, 3).rates.at(0).turns_per_day, found.rates.at(0).turns_per_day);
}

TEST(ApparentPeriod, ACloudyEarthGivesItsDayInSixVisitsWithDrifts) {
  Simulation simulation = earth_preset();
  simulation.spin_period_hours = 19.3;
  simulation.orbit.inclination_deg = 60;
  simulation.aperture_m = 6;
  simulation.exposure_s = 7200;
  simulation.visits = 6;
  simulation.visit_days = 3;
  simulation.throughput_drift = simulation.speckle_drift = 0.05;
  const Target target = simulated_target(simulation);
  const std::vector<Exposure> exposures = simulate(simulation);
  Series series;
  extend_series(target, reader_of(exposures), {0, 1e9}, {.bin_days = 0.02}, series);
  expect_rate(find_apparent_period(target, series, kRange, 1), 24 / 19.3, 0.02);
}

}  // namespace
}  // namespace palemap
