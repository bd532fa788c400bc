#include "palemap/core/paper_fit/design_matrix.h"

#include <numeric>

#include "palemap/core/forward/lambert.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/ephemeris.h"

namespace palemap {
namespace {

// Three nodes serve the paper's pixels, about 16° by 20°. Coarser grids get more.
int default_order(const MapSettings& grid) {
  const double widest_deg = std::max(360.0 / grid.sectors, 180.0 / grid.rings);
  return std::clamp(static_cast<int>(std::ceil(widest_deg / 7)), 3, 32);
}

}  // namespace

DesignRow design_row(const Target& target, const Epoch& epoch) {
  DesignRow row{{epoch.to_star, epoch.to_observer}};
  if (target.geometry == Geometry::kOrbit) {
    row = {view_at(target, epoch.time).directions, std::cos(2 * kPi * epoch.spin_phase),
           std::sin(2 * kPi * epoch.spin_phase)};
  }
  row.scale = 1 / kernel_sum(row.directions);
  return row;
}

DesignMatrix::DesignMatrix(const Target& target, int order)
    : grid_(target.map),
      has_axis_(target.geometry == Geometry::kOrbit),
      first_star_(orbit_point(target, target.epoch).directions.to_star),
      nodes_(gauss_legendre(order > 0 ? order : default_order(grid_))),
      ring_edges_z_(grid_.rings + 1),
      rule_{.order = static_cast<int>(nodes_.size())} {
  const double width = 2 * kPi / grid_.sectors;
  for (int sector = 0; sector < grid_.sectors; ++sector) {
    for (const QuadratureNode& node : nodes_) {
      rule_.cos_lon.push_back(static_cast<float>(std::cos((sector + node.x) * width)));
      rule_.sin_lon.push_back(static_cast<float>(std::sin((sector + node.x) * width)));
      rule_.lon_weight.push_back(static_cast<float>(node.weight * width));
    }
  }
}

// The nodes are spaced in latitude, since in z the kernel has a square root at the poles.
void DesignMatrix::place_rings(double south_z, double north_z) {
  for (int edge = 0; edge <= grid_.rings; ++edge) {
    ring_edges_z_[edge] = std::lerp(north_z, south_z, static_cast<double>(edge) / grid_.rings);
  }
  rule_.tan_lat.clear();
  rule_.lat_weight.clear();
  for (int ring = 0; ring < grid_.rings; ++ring) {
    const double north = std::asin(ring_edges_z_[ring]), south = std::asin(ring_edges_z_[ring + 1]);
    for (const QuadratureNode& node : nodes_) {
      const double lat = std::lerp(south, north, node.x), c = std::cos(lat);
      rule_.tan_lat.push_back(static_cast<float>(std::sin(lat) / c));
      rule_.lat_weight.push_back(static_cast<float>(node.weight * (north - south) * c * c * c));
    }
  }
}

const Columns& DesignMatrix::build(const std::vector<DesignRow>& rows, const Axis& axis) {
  const SpinFrame frame = has_axis_ ? spin_frame(first_star_, axis) : SpinFrame();
  directions_.reshape(static_cast<int>(rows.size()), 6);
  double lowest_observer = 1, highest_observer = -1;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const DesignRow& row = rows[i];
    const Vec3 s = in_planet_frame(frame, row.cos_spin, row.sin_spin, row.directions.to_star);
    const Vec3 o = in_planet_frame(frame, row.cos_spin, row.sin_spin, row.directions.to_observer);
    for (int k = 0; k < 3; ++k) {
      directions_[k][i] = static_cast<float>(s[k] * row.scale);
      directions_[3 + k][i] = static_cast<float>(o[k]);
    }
    lowest_observer = std::min(lowest_observer, o[2]);
    highest_observer = std::max(highest_observer, o[2]);
  }
  // An observer at latitude δ sees 90° to either side of it.
  const auto reach = [](double z) { return z > 0 ? std::sqrt(std::max(0.0, 1 - z * z)) : 1; };
  place_rings(-reach(lowest_observer), reach(-highest_observer));
  integrate_kernel(directions_, rule_, matrix_);
  return matrix_;
}

SurfaceMap DesignMatrix::empty_map() const {
  SurfaceMap map{.sectors = grid_.sectors};
  for (const double z : ring_edges_z_) map.ring_edges_lat_deg.push_back(degrees(std::asin(z)));
  std::vector<double> weights;
  for (int pixel = 0; pixel < matrix_.columns(); ++pixel) {
    const int sector = pixel / grid_.rings, ring = pixel % grid_.rings;
    map.lat_deg.push_back(degrees(std::asin((ring_edges_z_[ring] + ring_edges_z_[ring + 1]) / 2)));
    map.lon_deg.push_back(360 * (sector + 0.5) / grid_.sectors);
    weights.push_back(std::reduce(matrix_[pixel], matrix_[pixel] + matrix_.rows()));
  }
  map.seen = seen_pixels(weights);
  return map;
}

}  // namespace palemap
