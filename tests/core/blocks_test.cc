#include "palemap/core/posterior/data/blocks.h"

#include <gtest/gtest.h>

#include <random>

#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/data/block_cuts.h"
#include "palemap/core/posterior/report/longitude_map.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

constexpr double kRate = 1.23;
constexpr Complex kFirst{0.03, -0.01}, kThird{0, 0.004};

double curve(double days) {
  const Complex wave = std::polar(1.0, -2 * kPi * kRate * days);
  return 0.2 + std::real(kFirst * wave + kThird * wave * wave * wave);
}

// One band, with each exposure averaged by brute force.
Series sampled(double days, double exposure_days, double noise, double stated) {
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  Series series{.bands = 1};
  for (int i = 0; i < days / exposure_days; ++i) {
    Moments mean;
    for (int k = 0; k < 200; ++k) mean.add(curve((i + (k + 0.5) / 200) * exposure_days));
    series.days.push_back((i + 0.5) * exposure_days);
    series.smear_days.push_back(exposure_days);
    series.add(mean.mean() + noise * normal(random), 1 / square(stated));
  }
  return series;
}

TEST(Blocks, UndoTheBlurOfLongExposures) {
  const Blocks blocks = reduce_to_blocks(simulated_target({}), sampled(60, 0.17, 0, 1e-5), kRate);
  ASSERT_EQ(blocks.list.size(), 4U);
  for (const Block& block : blocks.list) {
    EXPECT_NEAR(block.coefficient[0].real(), 0.2, 1e-5);
    EXPECT_LT(std::abs(block.coefficient[1] - kFirst), 1e-5);
    EXPECT_LT(std::abs(block.coefficient[3] - kThird), 1e-5);
  }
}

TEST(Blocks, StateTheScatterOfTheirCoefficientsEvenWhenTheErrorsAreTooSmall) {
  const Blocks blocks =
      reduce_to_blocks(simulated_target({}), sampled(1500, 0.11, 0.02, 0.01), kRate);
  EXPECT_NEAR(blocks.noise_scale, 2, 0.06);
  Moments squares;
  for (const Block& block : blocks.list) {
    squares.add(std::norm(block.coefficient[1] - kFirst) / block.variance[1] / 4);
    squares.add(std::norm(block.coefficient[2]) / block.variance[2] / 4);
  }
  EXPECT_NEAR(squares.mean(), 1, 0.2);
}

TEST(BlockCuts, EndAtAGapAndStayFewOverManyOrbits) {
  const Target target = simulated_target({});
  Series visits = sampled(8, 0.1, 0, 1);
  for (int i = 40; i < visits.size(); ++i) visits.days[i] += 30;
  const std::vector<std::vector<int>> cuts = cut_into_blocks(target, visits, kRate);
  ASSERT_EQ(cuts.size(), 2U);
  EXPECT_EQ(cuts[1].front(), 40);
  EXPECT_FALSE(joins_orbits(target, visits, kRate));

  const Series years = sampled(20 * 365, 0.7, 0, 1);
  EXPECT_LE(cut_into_blocks(target, years, kRate).size(), 128U);
  EXPECT_TRUE(joins_orbits(target, years, kRate));
}

TEST(LongitudeMap, IsTheLightCurveAgainstTheLongitudeThatFacesTheObserver) {
  Target target = simulated_target({});
  target.bands.resize(1);
  const LongitudeMap map = longitude_map_of(target, sampled(3, 0.02, 0.002, 0.002), kRate);
  const Layer& layer = map.layers.at(target.bands[0].name);
  for (std::size_t k = 0; k < map.lon_deg.size(); ++k) {
    // The planet turns eastwards, so the longitude that faces the observer falls with time.
    EXPECT_NEAR(layer.value[k], curve(1.5 - map.lon_deg[k] / 360 / kRate), 4 * layer.error[k]);
    EXPECT_LT(layer.error[k], 0.001);
  }
}

}  // namespace
}  // namespace palemap
