#include "palemap/core/posterior/harmonics.h"

#include <gtest/gtest.h>

#include "palemap/core/forward/lambert.h"
#include "palemap/core/geometry/healpix.h"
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

TEST(Harmonics, OfAKernelMatchASumOverTheSphereAndRotateWithIt) {
  const Columns points = healpix_points(64);
  Columns y, before(1, 81), after;
  evaluate_harmonics(points, 8, y);
  KernelHarmonics harmonics(8);
  for (int trial = 0; trial < 6; ++trial) {
    const Vec3 s = any_direction(), aside = any_direction();
    const double lean = 0.4 * trial;  // From full phase on.
    const Directions d{
        s, normalized({s[0] + lean * aside[0], s[1] + lean * aside[1], s[2] + lean * aside[2]})};
    const std::vector<double> found = harmonics.of(d);
    for (int h = 0; h < 81; ++h) {
      double sum = 0;
      for (int p = 0; p < points.rows(); ++p)
        sum += y[h][p] * kernel(d, {points[0][p], points[1][p], points[2][p]});
      EXPECT_NEAR(found[h] * kernel_sum(d), sum * 4 * kPi / points.rows(), 3e-4);
      before[h][0] = found[h];
    }
    const SpinFrame frame = spin_frame(any_direction(), {uniform(0, 180), uniform(0, 360)});
    HarmonicRotation(8).apply(frame, before, after);
    const std::vector<double> turned = harmonics.of(
        {in_planet_frame(frame, 1, 0, d.to_star), in_planet_frame(frame, 1, 0, d.to_observer)});
    for (int h = 0; h < 81; ++h) EXPECT_NEAR(after[h][0], turned[h], 1e-4);
  }
}

}  // namespace
}  // namespace palemap
