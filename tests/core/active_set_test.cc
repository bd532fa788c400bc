#include "palemap/core/solver/active_set.h"

#include <gtest/gtest.h>

namespace palemap {
namespace {

// ½ xᵀ H x − gᵀ x with H = [[2, 1], [1, 2]] and g = (5, 1), seen from x = 0.
BoundedQuadratic quadratic(double lower, double upper) {
  BoundedQuadratic problem{Columns(2, 2), Columns(2, 1), {0, 0}, {lower, lower}, {upper, upper}};
  for (int j = 0; j < 2; ++j) {
    for (int i = 0; i < 2; ++i) problem.hessian[j][i] = i == j ? 2 : 1;
  }
  problem.descent[0][0] = 5;
  problem.descent[0][1] = 1;
  return problem;
}

TEST(ActiveSet, FindsTheMinimumInsideOnAnEdgeAndInACorner) {
  struct Case {
    double lower, upper, x, y;
  };
  for (const auto& [lower, upper, x, y] : {Case{-9, 9, 3, -1}, {0, 9, 2.5, 0}, {0, 2, 2, 0}}) {
    BoundedQuadratic problem = quadratic(lower, upper);
    ActiveSetMethod().minimise(problem, 1e-12, 20);
    EXPECT_NEAR(problem.x[0], x, 1e-12);
    EXPECT_NEAR(problem.x[1], y, 1e-12);
    EXPECT_NEAR(problem.descent[0][1], 1 - x - 2 * y, 1e-12);
  }
}

TEST(ActiveSet, TakesNoMoreStepsThanItIsGiven) {
  BoundedQuadratic problem = quadratic(-0.1, 0.2);
  EXPECT_EQ(ActiveSetMethod().minimise(problem, 1e-12, 1), 1);
}

}  // namespace
}  // namespace palemap
