#include "palemap/core/infra/jet.h"

#include <gtest/gtest.h>

#include "random_directions.h"

namespace palemap {
namespace {

// Every operation, on single numbers and on an array.
Jet mixture(const Jet& a, const Jet& b) {
  const Jet array(std::vector{0.3, -1.2, 2.0});
  return exp(a * array) / (2 + sin(b)) - sqrt(1 + square(a - array * b)) * cos(-a) +
         sinh(b) * clamp(a, -1, 1);
}

TEST(Jet, HasTheDerivativesThatDifferencesGive) {
  constexpr double kStep = 1e-6;
  for (int trial = 0; trial < 100; ++trial) {
    const double a = uniform(-2, 2), b = uniform(-2, 2);
    const Jet found = mixture(Jet::parameter(a, 100), Jet::parameter(b, 3));
    for (int k = 0; k < 3; ++k) {
      EXPECT_NEAR(found.slope(100, k),
                  (mixture(a + kStep, b)[k] - mixture(a - kStep, b)[k]) / (2 * kStep), 1e-6);
      EXPECT_NEAR(found.slope(3, k),
                  (mixture(a, b + kStep)[k] - mixture(a, b - kStep)[k]) / (2 * kStep), 1e-6);
    }
  }
}

TEST(Jet, DependsOnAParameterEvenWhereTheDerivativeIsZero) {
  const Jet product = 0 * Jet::parameter(2, 5);
  EXPECT_NE(product.slopes(5), nullptr);
  EXPECT_EQ(product.slopes(4), nullptr);
}

TEST(Jet, GivesASingleNumberToEveryElement) {
  const Jet sum = Jet::parameter(1, 0) + Jet(std::vector{10.0, 20.0});
  EXPECT_EQ(sum[1], 21);
  EXPECT_EQ(sum.slope(0, 1), 1);
}

}  // namespace
}  // namespace palemap
