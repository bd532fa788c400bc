#include "palemap/core/geometry/healpix.h"

#include <gtest/gtest.h>

namespace palemap {
namespace {

TEST(Healpix, EachCentreLiesInItsOwnPixelAndTheRingsRunFromNorthToSouth) {
  const Columns points = healpix_points(4);
  const SurfaceMap map = healpix_map(4);
  ASSERT_EQ(points.rows(), 12 * 4 * 4);
  for (int p = 0; p < points.rows(); ++p) {
    const Vec3 centre{points[0][p], points[1][p], points[2][p]};
    EXPECT_EQ(healpix_pixel(4, centre), p);
    EXPECT_NEAR(dot(centre, unit_vector(map.lat_deg[p], map.lon_deg[p])), 1, 1e-12);
  }
  EXPECT_TRUE(std::ranges::is_sorted(map.lat_deg, std::greater()));
  EXPECT_NEAR(points[2][0], 1 - 1.0 / (3 * 4 * 4), 1e-12);
  EXPECT_NEAR(map.lon_deg[0], 45, 1e-9);
}

}  // namespace
}  // namespace palemap
