#include "palemap/proto/summary.h"

#include <gtest/gtest.h>

#include "palemap/proto/convert.h"

namespace palemap {
namespace {

Estimate with_lists_of(std::size_t length) {
  const std::vector<double> list(length, 0.5);
  const SurfaceMap map{.lat_deg = list, .layers = {{"layer", {list, list}}}};
  return {.posterior = Fit{.map = map,
                           .predicted_land = list,
                           .albedo = map,
                           .surfaces = {{"surface_1", list, list}},
                           .glint = Glint{.log_bayes_factor = 7, .map = map},
                           .seasons = Seasons{.map = map},
                           .weather = Weather{.map = map},
                           .longitude_map = LongitudeMap{list, map.layers}},
          .spin_search = SpinSearch{.apparent_period_hours = 19, .periodogram = {list, list}},
          .photometry = {{"blue", list, list, list}}};
}

TEST(Summary, KeepsTheVerdictsAndNothingThatGrowsWithTheData) {
  const v1::Estimate summary = summary_of(to_proto(with_lists_of(500)));
  EXPECT_EQ(summary.ByteSizeLong(), summary_of(to_proto(with_lists_of(1))).ByteSizeLong());
  EXPECT_EQ(summary.posterior().glint().log_bayes_factor(), 7);
  EXPECT_EQ(summary.posterior().surfaces(0).name(), "surface_1");
  EXPECT_EQ(summary.spin_search().apparent_period_hours(), 19);
}

}  // namespace
}  // namespace palemap
