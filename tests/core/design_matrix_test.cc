#include "palemap/core/paper_fit/design_matrix.h"

#include <gtest/gtest.h>

#include "palemap/core/forward/lambert.h"
#include "palemap/core/simulation/simulation.h"
#include "random_directions.h"

namespace palemap {
namespace {

TEST(DesignMatrix, MatchesABruteForceSumOverEachPixelWithEitherInstructionSet) {
  Target target = simulated_target({});
  target.geometry = Geometry::kPerExposure;
  std::vector<DesignRow> rows;
  rows.reserve(19);
  for (int i = 0; i < 19; ++i) rows.push_back({{any_direction(), any_direction()}});
  for (const bool portable : {true, false}) {
    use_portable_kernels(portable);
    DesignMatrix design(target);
    const Columns& g = design.build(rows, {});
    const std::vector<double> edges = design.empty_map().ring_edges_lat_deg;
    for (int i = 0; i < g.rows(); ++i) {
      double sum = 0;
      for (int pixel = 0; pixel < g.columns(); ++pixel) {
        const int sector = pixel / 9, ring = pixel % 9;
        const double north = std::sin(radians(edges[ring])),
                     south = std::sin(radians(edges[ring + 1]));
        double mean = 0;
        for (int a = 0; a < 30; ++a) {
          for (int b = 0; b < 8; ++b) {
            mean += kernel(rows[i].directions,
                           unit_vector(degrees(std::asin(std::lerp(south, north, (a + 0.5) / 30))),
                                       (sector + (b + 0.5) / 8) * 360 / 23)) /
                    240;
          }
        }
        ASSERT_NEAR(g[pixel][i], mean * (north - south) * 2 * kPi / 23, 0.01 * 4 * kPi / 207);
        sum += g[pixel][i];
      }
      EXPECT_NEAR(sum, kernel_sum(rows[i].directions), 3e-3);
    }
  }
}

TEST(DesignMatrix, CoversTheLatitudesThatCanBeSeen) {
  const Target target = simulated_target({});
  DesignMatrix design(target);
  const auto edges = [&](double obliquity_deg) {
    design.build({design_row(target, {.time = target.epoch})}, {obliquity_deg, 0});
    return design.empty_map().ring_edges_lat_deg;
  };
  EXPECT_NEAR(edges(23.45).front(), 90, 1e-9);
  EXPECT_NEAR(edges(23.45).back(), -23.45, 1e-9);
  EXPECT_NEAR(edges(130).front(), 50, 1e-9);
  EXPECT_NEAR(edges(130).back(), -90, 1e-9);
}

}  // namespace
}  // namespace palemap
