#include "palemap/core/infra/statistics.h"

#include <gtest/gtest.h>

namespace palemap {
namespace {

TEST(Quantile, InterpolatesBetweenTheSortedValues) {
  const std::vector<double> values{40, 10, 30, 20};
  EXPECT_EQ(quantile(values, 0), 10);
  EXPECT_EQ(quantile(values, 0.25), 17.5);
  EXPECT_EQ(quantile(values, 1), 40);
  EXPECT_EQ(quantile({7}, 0.3), 7);
}

TEST(Moments, KeepASmallScatterAboutALargeMean) {
  Moments moments;
  for (const double value : {4, 7, 13, 16}) moments.add(1e9 + value);
  EXPECT_DOUBLE_EQ(moments.mean(), 1e9 + 10);
  EXPECT_DOUBLE_EQ(moments.deviation(), std::sqrt(30));
}

}  // namespace
}  // namespace palemap
