#include "palemap/core/posterior/report/epoch_land.h"

#include <numeric>

#include "palemap/core/forward/lambert_kernels.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"
#include "palemap/core/unmixing/unmixing.h"

namespace palemap {
namespace {

// The kernel is as broad as a hemisphere, so pixels of 7° serve.
constexpr int kNside = 8;

std::optional<double> cloud_over(const Target& target, const std::vector<double>& ground,
                                 const Epoch& epoch) {
  std::vector<Surface> changes;
  for (const Surface& surface : target.surfaces) {
    if (surface.role != Role::kCloud) continue;
    changes.push_back(surface);
    for (std::size_t b = 0; b < ground.size(); ++b) changes.back().albedo[b] -= ground[b];
  }
  if (changes.empty()) return std::nullopt;
  std::vector<BandSums> excess(ground.size());
  for (std::size_t b = 0; b < ground.size(); ++b) {
    if (std::isnan(epoch.albedo[b])) continue;
    const double weight = 1 / square(epoch.albedo_error[b]);
    excess[b] = {1, weight, weight * (epoch.albedo[b] - ground[b])};
  }
  const std::vector<double> covers = unmix(changes, excess).areas;
  if (covers.empty()) return std::nullopt;
  return std::min(1.0, std::reduce(covers.begin(), covers.end()));
}

}  // namespace

std::vector<double> predict_land(const Target& target, const PlanetViews& views,
                                 const SurfaceMap& covers, std::vector<Epoch>& epochs) {
  // The columns are each surface's cover, then the land, then 1.
  const Columns points = healpix_points(kNside);
  const int count = static_cast<int>(target.surfaces.size());
  Columns layers(points.rows(), count + 2), kernel(points.rows(), 1);
  for (int p = 0; p < points.rows(); ++p) {
    const int pixel =
        healpix_pixel(covers.healpix_nside, {points[0][p], points[1][p], points[2][p]});
    for (int k = 0; k < count; ++k) {
      if (target.surfaces[k].role == Role::kCloud) continue;
      layers[k][p] = covers.layers.at(target.surfaces[k].name).value[pixel];
    }
    layers[count][p] = covers.layers.at("land").value[pixel];
    layers[count + 1][p] = 1;
  }

  std::vector<double> land, areas(count + 2);
  for (Epoch& epoch : epochs) {
    const Directions view = views.of_epoch(epoch);
    kernel_at_points(points, view.to_star, view.to_observer, kernel[0]);
    dot_columns(layers.pointers(), kernel.pointers(), layers.stride(), areas.data(), 0);
    const double total = std::max(1e-30, areas.back());
    std::vector<double> ground(target.bands.size());
    for (int k = 0; k < count; ++k) {
      for (std::size_t b = 0; b < ground.size(); ++b) {
        ground[b] += areas[k] / total * target.surfaces[k].albedo[b];
      }
    }
    epoch.cloud = cloud_over(target, ground, epoch);
    land.push_back((1 - epoch.cloud.value_or(0)) * areas[count] / total);
  }
  return land;
}

}  // namespace palemap
