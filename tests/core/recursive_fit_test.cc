#include "palemap/core/planning/recursive_fit.h"

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <random>

namespace palemap {
namespace {

TEST(RecursiveFit, GivesTheDenseAnswerInAnyGroupsOfRows) {
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  const auto drawn = [&](int rows, int columns) -> Eigen::MatrixXcd {
    return Eigen::MatrixXcd::NullaryExpr(rows, columns,
                                         [&] { return Complex(normal(random), normal(random)); });
  };
  for (const int unknowns : {1, 5, 11, 24}) {
    for (const int count : {1, 3, 16, 37}) {
      const int rows = count + 7;
      const Eigen::MatrixXcd g = drawn(rows, unknowns);
      FitRows given{ComplexColumns(unknowns, rows), drawn(rows, 3)};
      for (int k = 0; k < g.size(); ++k) given.design.set(k / rows, k % rows, std::conj(g(k)));

      RecursiveFit fit(unknowns, 3);
      Leftover left = fit.add(given, {0, 7});
      const Leftover expected_gain = fit.gain(given, {7, count}), gain = fit.add(given, {7, count});
      left += gain;
      EXPECT_TRUE(expected_gain.products.isApprox(gain.products));

      const Eigen::PartialPivLU<Eigen::MatrixXcd> total(g.lazyProduct(g.adjoint()) +
                                                        Eigen::MatrixXcd::Identity(rows, rows));
      const Eigen::MatrixXcd weighted = total.solve(given.sides);
      EXPECT_TRUE(left.products.isApprox(given.sides.adjoint().lazyProduct(weighted).real(), 1e-9));
      EXPECT_NEAR(left.log_determinant, std::log(total.determinant().real()), 1e-8);
      const Eigen::VectorXcd fitted = predicted(given.design, fit.solution().view(2, 1));
      EXPECT_TRUE(fitted.isApprox(given.sides.col(2) - weighted.col(2), 1e-9));
    }
  }
}

}  // namespace
}  // namespace palemap
