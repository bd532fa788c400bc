#include "palemap/core/posterior/search/axis_lattice.h"

#include <gtest/gtest.h>

#include "palemap/core/geometry/viewing.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/report/axis_summary.h"

namespace palemap {
namespace {

// Close to a Gaussian of this width on the sphere.
double peak(const Axis& axis, const Axis& centre, double width_deg) {
  return (std::cos(radians(separation_deg(axis, centre))) - 1) / square(radians(width_deg));
}

TEST(AxisLattice, OfNoDataIsTheIsotropicPrior) {
  const AxisDistribution flat = explore_axes([](const Axis&, int) { return 3.0; }, {0, 180}, 1);
  const AxisSummary summary = summarise(flat.samples);
  EXPECT_NEAR(summary.obliquity_deg.p68.low, degrees(std::acos(0.68)), 0.05);
  EXPECT_NEAR(summary.obliquity_deg.p95.high, degrees(std::acos(-0.95)), 0.1);
  EXPECT_NEAR(probability_near(flat.samples, {70, 10}, 60), 0.25, 0.005);
  EXPECT_EQ(summary.modes.size(), 1U);
}

TEST(AxisLattice, ResolvesAPeakOfAnyWidthAcrossZeroLongitude) {
  for (const double width : {0.02, 0.4, 4.0}) {
    const Axis centre{97.3, 359.99};
    const auto function = [&](const Axis& axis, int) { return peak(axis, centre, width); };
    const AxisSummary summary = summarise(explore_axes(function, {0, 180}, 2).samples);
    EXPECT_LT(separation_deg(summary.axis, centre), 0.05 * width);
    EXPECT_NEAR(summary.obliquity_deg.p68.high - summary.obliquity_deg.p68.low, 1.989 * width,
                0.04 * width);
    EXPECT_NEAR(summary.theta_s_deg.p95.high - summary.theta_s_deg.p95.low, 3.92 * width / 0.992,
                0.08 * width);
  }
}

TEST(AxisLattice, TreatsAPeakAtThePoleAsOneMode) {
  const auto function = [](const Axis& axis, int) { return peak(axis, {0, 0}, 3); };
  const AxisSummary summary = summarise(explore_axes(function, {0, 180}, 1).samples);
  EXPECT_EQ(summary.modes.size(), 1U);
  EXPECT_NEAR(summary.axis.obliquity_deg, 3 * std::sqrt(2 * std::log(2)),
              0.1);  // Rayleigh's median.
}

TEST(AxisLattice, WeighsANarrowModeAgainstABroadOne) {
  const auto function = [](const Axis& axis, int) {
    const double narrow = std::log(0.7 / square(1.5)) + peak(axis, {52, 37}, 1.5);
    const double broad = std::log(0.3 / square(8)) + peak(axis, {120, 217}, 8);
    return std::max(narrow, broad);
  };
  const std::vector<Mode> modes = summarise(explore_axes(function, {0, 180}, 1).samples).modes;
  ASSERT_EQ(modes.size(), 2U);
  EXPECT_NEAR(modes[0].probability, 0.7, 0.02);
  EXPECT_LT(separation_deg(modes[1].axis, {120, 217}), 1);
}

TEST(AxisLattice, FindsASpikeThatNoNodeFeelsIfItIsToldWhere) {
  const Axis spike{82, 8};
  const auto function = [&](const Axis& axis, int) {
    return std::max(100 + peak(axis, spike, 0.1), peak(axis, {120, 217}, 8));
  };
  const AxisDistribution found = explore_axes(function, {0, 180}, 1, 5000, spike);
  EXPECT_LT(separation_deg(summarise(found.samples).axis, spike), 0.02);
  EXPECT_EQ(found.stop, LatticeStop::kResolved);
}

TEST(AxisLattice, SaysWhenItRunsOutOfBudget) {
  const auto function = [](const Axis& axis, int) { return -separation_deg(axis, {52, 37}) * 30; };
  EXPECT_EQ(explore_axes(function, {0, 180}, 1, 300).stop, LatticeStop::kOutOfBudget);
  EXPECT_EQ(explore_axes(function, {0, 180}, 1).stop, LatticeStop::kResolved);
}

}  // namespace
}  // namespace palemap
