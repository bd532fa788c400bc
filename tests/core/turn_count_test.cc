#include "palemap/core/planning/turn_count.h"

#include <gtest/gtest.h>

#include <cmath>

namespace palemap {
namespace {

constexpr double kEndlessOrbit = 1e12;

double probability(const std::vector<double>& days, double rate_error) {
  std::vector<Timing> stretches;
  stretches.reserve(days.size());
  for (const double day : days) stretches.push_back({day, 0, 1e4});
  return std::exp(log_probability_of_counts(stretches, std::pow(rate_error, -2), kEndlessOrbit));
}

TEST(TurnCount, AGapThatAddsUpToHalfATurnIsCountedRightWithinOneSigma) {
  EXPECT_NEAR(probability({0, 50}, 0.01), 0.6827, 1e-4);
  EXPECT_NEAR(probability({25, 0}, 0.01), 0.9545, 1e-4);
}

TEST(TurnCount, AShortGapAnywhereSecuresTheLongOnes) {
  EXPECT_LT(probability({0, 50, 100}, 0.01), 0.7);
  EXPECT_GT(probability({0, 90, 100}, 0.01), 0.999);
}

TEST(TurnCount, NoSingleVisitGivesTheRateToBetterThanTheOrbitsWander) {
  EXPECT_NEAR(rate_precision({0, 2, 100}, kEndlessOrbit), 400, 1e-6);
  EXPECT_NEAR(rate_precision({0, 2, 1e15}, 100), 3e4, 1);
}

}  // namespace
}  // namespace palemap
