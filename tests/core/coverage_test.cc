#include "palemap/core/geometry/coverage.h"

#include <gtest/gtest.h>

namespace palemap {
namespace {

Target spinning(double period_hours) {
  return {.epoch = 2461041.5,
          .planet = {.spin_period_hours = period_hours},
          .orbit = {.period_days = 360}};
}

std::vector<double> daily(int days) {
  std::vector<double> times(days);
  for (int day = 0; day < days; ++day) times[day] = 2461041.5 + day;
  return times;
}

TEST(Coverage, NeedsTheArcAndDoesNotTakeAStrayExposureForIt) {
  EXPECT_EQ(coverage_shortfall(spinning(24), daily(190), 180), "");
  std::vector<double> times = daily(90);
  times.push_back(times.front() + 220);
  EXPECT_NE(coverage_shortfall(spinning(24), times, 180).find("of the orbit"), std::string::npos);
}

TEST(Coverage, ALockedPlanetFallsShortUnlessItsAxisIsGiven) {
  Target target = spinning(360 * 24);
  EXPECT_NE(coverage_shortfall(target, daily(360), 180).find("locked"), std::string::npos);
  target.planet.axis = Axis{};
  EXPECT_EQ(coverage_shortfall(target, daily(1), 180), "");
}

TEST(Coverage, APixelIsSeenAboveAHundredthOfTheBest) {
  EXPECT_EQ(seen_pixels({200, 2.1, 1.9, 0}), (std::vector{true, true, false, false}));
}

}  // namespace
}  // namespace palemap
