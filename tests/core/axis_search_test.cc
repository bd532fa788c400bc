#include "palemap/core/solver/axis_search.h"

#include <gtest/gtest.h>

#include "palemap/core/geometry/viewing.h"

namespace palemap {
namespace {

TEST(AxisSearch, FindsEachMinimumOfAGridOnceAcrossZeroLongitudeAndAtAPole) {
  AxisSurface surface = axis_grid({15, 180}, 15, 20);
  for (std::size_t node = 0; node < surface.delta_chi2.size(); ++node) {
    const Axis axis = axis_at(surface, node);
    surface.delta_chi2[node] = std::min(separation_deg(axis, {60, 358}), 185 - axis.obliquity_deg);
  }
  const std::vector<AxisValue> minima = local_minima(surface, 5);
  ASSERT_EQ(minima.size(), 2U);
  EXPECT_EQ(minima[0].axis, (Axis{60, 0}));
  EXPECT_EQ(minima[1].axis.obliquity_deg, 180);
}

double from_truth(const Axis& axis) { return separation_deg(axis, {40, 355}); }

TEST(AxisSearch, RefinesAcrossZeroLongitudeAndStopsAtAnEndOfTheRange) {
  const AxisMinimum free = refine_axis(from_truth, {0, 180}, {55, 10}, 8, 0.01);
  EXPECT_EQ(free.stop, LocalStop::kConverged);
  EXPECT_LT(from_truth(free.axis), 0.05);
  EXPECT_NEAR(refine_axis(from_truth, {50, 90}, {70, 10}, 8, 0.01).axis.obliquity_deg, 50, 0.05);
}

TEST(AxisSearch, SaysWhenItRunsOutOfEvaluations) {
  EXPECT_EQ(refine_axis(from_truth, {0, 180}, {55, 10}, 8, 0.01, 5).stop,
            LocalStop::kEvaluationLimit);
}

}  // namespace
}  // namespace palemap
