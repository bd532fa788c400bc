#include "palemap/core/folding/photometry.h"

#include <gmock/gmock.h>

#include <cmath>

namespace palemap {
namespace {

using testing::DoubleNear;
using testing::Each;

Target target_of(int bands) {
  Target target{.epoch = 1000};
  for (int band = 0; band < bands; ++band) target.bands.push_back({"b" + std::to_string(band)});
  return target;
}

// Visits of one day, 50 days apart. The albedo is the visit's number plus the band's over 128,
// which a float holds exactly.
Series visits(int bands, int count, int samples) {
  Series series{.bands = bands};
  for (int visit = 0; visit < count; ++visit) {
    for (int i = 0; i < samples; ++i) {
      series.days.push_back(50.0 * visit + static_cast<double>(i) / samples);
      for (int band = 0; band < bands; ++band) {
        series.add(visit + band / 128.0, 100);
      }
    }
  }
  return series;
}

TEST(Photometry, AShortSeriesIsKeptWholeWithoutItsEmptyBands) {
  Series series = visits(2, 2, 5);
  for (int i = 0; i < series.size(); ++i) series.weight[2 * i] = 0;
  const std::vector<Photometry> curves = binned_photometry(target_of(2), series);
  ASSERT_EQ(curves.size(), 1);
  EXPECT_EQ(curves[0].band, "b1");
  ASSERT_EQ(curves[0].time.size(), 10);
  EXPECT_NEAR(curves[0].time[6], 1050.2, 1e-9);
  EXPECT_NEAR(curves[0].albedo[6], 1 + 1.0 / 128, 1e-12);
  EXPECT_THAT(curves[0].error, Each(DoubleNear(0.1, 1e-12)));
  EXPECT_TRUE(binned_photometry(target_of(2), {}).empty());
}

TEST(Photometry, BinsKeepAllTheWeightAndNeverSpanAGap) {
  const Photometry curve = binned_photometry(target_of(1), visits(1, 7, 1003)).at(0);
  EXPECT_LE(curve.time.size(), 400);
  EXPECT_GT(curve.time.size(), 300);
  double weight = 0;
  for (std::size_t k = 0; k < curve.time.size(); ++k) {
    EXPECT_NEAR(curve.albedo[k], std::floor((curve.time[k] - 1000) / 50), 1e-9);
    weight += 1 / (curve.error[k] * curve.error[k]);
  }
  EXPECT_NEAR(weight, 7 * 1003 * 100, 1e-3);
  EXPECT_LE(binned_photometry(target_of(1), visits(1, 900, 3)).at(0).time.size(), 400);
}

TEST(Photometry, ChannelsShareGroupsAndAMissingOneMakesNoStep) {
  Series series = visits(96, 1, 10);
  series.weight[3 * 96] = 0;
  const std::vector<Photometry> curves = binned_photometry(target_of(96), series);
  ASSERT_EQ(curves.size(), 8);
  EXPECT_EQ(curves[0].band, "b0–b11");
  EXPECT_NEAR(curves[0].albedo[3], curves[0].albedo[2], 1e-12);
  EXPECT_NEAR(curves[7].albedo[0], 89.5 / 128, 1e-12);
}

}  // namespace
}  // namespace palemap
