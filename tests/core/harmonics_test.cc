#include "palemap/core/forward/harmonics.h"

#include <gtest/gtest.h>

#include "random_directions.h"

namespace palemap {
namespace {

TEST(Harmonics, ObeyTheAdditionTheorem) {
  Columns points(2, 3), y;
  const Vec3 a = any_direction(), b = any_direction();
  for (int k = 0; k < 3; ++k) {
    points[k][0] = a[k];
    points[k][1] = b[k];
  }
  evaluate_harmonics(points, 8, y);
  for (int l = 0; l <= 8; ++l) {
    double sum = 0;
    for (int m = -l; m <= l; ++m) sum += y[harmonic_index(l, m)][0] * y[harmonic_index(l, m)][1];
    EXPECT_NEAR(sum, (2 * l + 1) / (4 * kPi) * std::legendre(l, dot(a, b)), 1e-12);
  }
}

}  // namespace
}  // namespace palemap
