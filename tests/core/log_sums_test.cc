#include "palemap/core/infra/log_sums.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

namespace palemap {
namespace {

TEST(LogSums, MatchAPlainSumInDoublesBeyondTheRangeOfFloats) {
  constexpr int kRows = 37, kTerms = 3, kColumns = 5;
  std::mt19937 random(1);
  std::normal_distribution<float> normal;
  std::vector<float> left(kRows * kTerms), right(kTerms * kColumns), offset(kColumns);
  for (float& value : left) value = normal(random);
  for (float& value : right) value = normal(random);
  for (float& value : offset) value = 200 + normal(random);
  std::vector<float> odds(kRows * kColumns), log_sums(kRows);
  log_sum_exp({left.data(), right.data(), offset.data(), kRows, kTerms, kColumns}, odds.data(),
              log_sums.data());
  for (int row = 0; row < kRows; ++row) {
    std::vector<double> exact(offset.begin(), offset.end());
    double sum = 0;
    for (int n = 0; n < kColumns; ++n) {
      for (int t = 0; t < kTerms; ++t) exact[n] += left[t * kRows + row] * right[n * kTerms + t];
      sum += std::exp(exact[n]);
    }
    EXPECT_NEAR(log_sums[row], std::log(sum), 1e-4);
    EXPECT_NEAR(std::log(odds[kRows + row] / odds[row]), exact[1] - exact[0], 1e-4);
  }
}

}  // namespace
}  // namespace palemap
