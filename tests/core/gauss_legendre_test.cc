#include "palemap/core/infra/gauss_legendre.h"

#include <gtest/gtest.h>

#include <cmath>

namespace palemap {
namespace {

TEST(GaussLegendre, IntegratesEachPowerBelowTwiceItsOrder) {
  for (const int order : {1, 2, 3, 8, 32}) {
    for (int power = 0; power < 2 * order; ++power) {
      double sum = 0;
      for (const auto& [x, weight] : gauss_legendre(order)) sum += weight * std::pow(x, power);
      EXPECT_NEAR(sum, 1.0 / (power + 1), 1e-12) << "order " << order << ", power " << power;
    }
  }
}

}  // namespace
}  // namespace palemap
