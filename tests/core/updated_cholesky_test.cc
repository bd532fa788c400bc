#include "palemap/core/solver/updated_cholesky.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace palemap {
namespace {

// A positive definite matrix on any set of distinct points.
double entry(double a, double b) { return std::exp(-std::abs(a - b)); }

bool append(double point, std::vector<double>& points, UpdatedCholesky& factor) {
  std::vector<double> border(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) border[i] = entry(points[i], point);
  if (!factor.append(border.data(), 1)) return false;
  points.push_back(point);
  return true;
}

TEST(UpdatedCholesky, SolvesItsMatrixAfterAnyAdditionsAndRemovals) {
  std::mt19937 random(2);
  UpdatedCholesky factor;
  std::vector<double> points;
  for (int step = 0; step < 150; ++step) {
    if (step % 3 == 2) {
      const int index = static_cast<int>(random() % points.size());
      factor.remove(index);
      points.erase(points.begin() + index);
    } else {
      ASSERT_TRUE(append(std::uniform_real_distribution(0.0, 30.0)(random), points, factor));
    }
    std::vector<double> x = points;
    factor.solve(x.data());
    for (const double row : points) {
      double sum = 0;
      for (std::size_t j = 0; j < points.size(); ++j) sum += entry(row, points[j]) * x[j];
      ASSERT_NEAR(sum, row, 1e-9);
    }
  }
}

TEST(UpdatedCholesky, RefusesARowThatItAlreadyHas) {
  UpdatedCholesky factor;
  std::vector<double> points;
  EXPECT_TRUE(append(1, points, factor));
  EXPECT_FALSE(append(1, points, factor));
  EXPECT_TRUE(append(2, points, factor));
}

}  // namespace
}  // namespace palemap
