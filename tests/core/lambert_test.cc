#include "palemap/core/forward/lambert.h"

#include <gtest/gtest.h>

#include "palemap/core/forward/lambert_kernels.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/vector_kernels.h"
#include "random_directions.h"

namespace palemap {
namespace {

TEST(Lambert, AWhiteSphereAtFullPhaseHasAGeometricAlbedoOfTwoThirds) {
  const Target target{.planet = {.radius_earth = 2}, .orbit = {.semi_major_axis_au = 3}};
  const double radius_over_distance = 2 * 6378.1 / (1.5 * 149597870.7);
  EXPECT_NEAR(contrast_per_albedo(target, {{1, 0, 0}, {1, 0, 0}}, 0.5) /
                  (radius_over_distance * radius_over_distance),
              2.0 / 3, 1e-12);
}

TEST(Lambert, TheClosedFormAndTheVectorKernelMatchASumOverTheSphere) {
  const Columns points = healpix_points(32);
  Columns kernels(points.rows(), 1);
  for (int trial = 0; trial < 10; ++trial) {
    use_portable_kernels(trial < 5);
    const Directions d{any_direction(), any_direction()};
    kernel_at_points(points, d.to_star, d.to_observer, kernels[0]);
    double sum = 0;
    for (int p = 0; p < points.rows(); ++p) {
      const double expected = kernel(d, {points[0][p], points[1][p], points[2][p]});
      ASSERT_NEAR(kernels[0][p], expected, 1e-15);
      sum += expected;
    }
    EXPECT_NEAR(kernel_sum(d), sum * 4 * kPi / points.rows(), 1e-3);
  }
}

}  // namespace
}  // namespace palemap
