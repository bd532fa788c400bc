#include "palemap/core/simulation/score.h"

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {

double land_correlation(const SurfaceMap& truth, const SurfaceMap& estimate) {
  std::vector<Vec3> centres;
  centres.reserve(estimate.lat_deg.size());
  for (std::size_t p = 0; p < estimate.lat_deg.size(); ++p) {
    centres.push_back(unit_vector(estimate.lat_deg[p], estimate.lon_deg[p]));
  }
  const std::vector<double>& true_land = truth.layers.at("land").value;
  const std::vector<double>& land = estimate.layers.at("land").value;
  Moments real, found, sum;
  for (std::size_t p = 0; p < true_land.size(); ++p) {
    if (!truth.seen[p]) continue;
    const Vec3 point = unit_vector(truth.lat_deg[p], truth.lon_deg[p]);
    const auto nearest =
        std::ranges::max_element(centres, {}, [&](const Vec3& c) { return dot(c, point); });
    const double value = land[nearest - centres.begin()];
    real.add(true_land[p]);
    found.add(value);
    sum.add(true_land[p] + value);
  }
  const double scale = 2 * real.deviation() * found.deviation();
  const double cross =
      square(sum.deviation()) - square(real.deviation()) - square(found.deviation());
  return scale > 0 ? cross / scale : 0;
}

}  // namespace palemap
