#include "palemap/core/posterior/search/peak.h"

#include <gtest/gtest.h>

#include "random_directions.h"

namespace palemap {
namespace {

TEST(AxisSteps, FollowAGreatCircleAndLeadBack) {
  for (int trial = 0; trial < 100; ++trial) {
    const Axis from{uniform(0.1, 179.9), uniform(0, 360)};
    const Eigen::Vector2d step(uniform(-2, 2), uniform(-2, 2));
    const Axis to = moved_axis(from, step);
    EXPECT_NEAR(separation_deg(from, to), degrees(step.norm()), 1e-6);
    EXPECT_LT((step_between(from, to) - step).norm(), 1e-8);
  }
}

// Eight coefficients of size 3, with noise of the variance exp(x): the log density is
// −8 (9 exp(−x) + x) − x² / 2.
class VariancePeak : public testing::Test {
 protected:
  VariancePeak() {
    seen_.runs = {1, 8};
    seen_.data.reset(8, 2);
    for (int row = 0; row < 8; ++row) seen_.data.set(row, 1, std::polar(3.0, 1.0 * row));
  }

  static LinearModel with_noise(double variance) {
    return {1, 1, nullptr, {}, {{}, AlignedVector(8, variance)}};
  }

  Peak climb(double floor = -HUGE_VAL) {
    return find_peak(seen_, objective_, {{}, {-3}}, options_, floor);
  }

  LinearData seen_;
  double slope_sign_ = 1;
  Objective objective_{
      [](const Parameters& at) { return with_noise(std::exp(at.x[0])); },
      [this](const Parameters& at) {
        return std::map<int, LinearModel>{{0, with_noise(slope_sign_ * std::exp(at.x[0]))}};
      }};
  ClimbOptions options_{.tolerance = 1e-8};
};

TEST_F(VariancePeak, IsWhereTheDerivativeVanishes) {
  const Peak peak = climb();
  const double x = peak.at.x[0];
  EXPECT_EQ(peak.stop, PeakStop::kConverged);
  EXPECT_NEAR(72 * std::exp(-x) - 8 - x, 0, 1e-2);
  EXPECT_NEAR(peak.deviation(0), 1 / std::sqrt(72 * std::exp(-x) + 1), 1e-3);
}

TEST_F(VariancePeak, SaysWhyItStoppedShort) {
  EXPECT_EQ(climb(100).stop, PeakStop::kHopeless);
  options_.most_steps = 1;
  EXPECT_EQ(climb().stop, PeakStop::kOutOfSteps);
}

TEST_F(VariancePeak, IsNotClaimedByAClimbThatCannotRise) {
  slope_sign_ = -1;
  EXPECT_EQ(climb().stop, PeakStop::kStalled);
}

}  // namespace
}  // namespace palemap
