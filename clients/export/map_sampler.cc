#include "palemap/clients/export/map_sampler.h"

#include <healpix_base.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <stdexcept>

namespace palemap::exports {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr std::uint32_t kLargestSide = 8192;  // Keeps every count of pixels within an int.

}  // namespace

int checked_pixel_count(const v1::Map& map) {
  const std::int64_t nside = map.healpix_nside();
  const std::int64_t rings = map.ring_edges_lat_deg_size() - 1;
  if (nside > kLargestSide || map.sectors() > kLargestSide || rings > kLargestSide ||
      (nside == 0 && (map.sectors() == 0 || rings < 1))) {
    throw std::runtime_error(
        "the map has no usable grid: it needs healpix_nside, or sectors and ring_edges_lat_deg");
  }
  const int count = static_cast<int>(nside > 0 ? 12 * nside * nside : map.sectors() * rings);
  const auto check = [&](const std::string& list, int size, bool may_be_empty) {
    if (size == count || (size == 0 && may_be_empty)) return;
    throw std::runtime_error("the map's " + list + " has " + std::to_string(size) +
                             " entries for " + std::to_string(count) + " pixels");
  };
  check("seen", map.seen_size(), true);
  check("lat_deg", map.lat_deg_size(), true);
  check("lon_deg", map.lon_deg_size(), map.lat_deg().empty());
  for (const auto& [name, layer] : map.layers()) {
    check("layer \"" + name + "\"", layer.value_size(), false);
    check("error of \"" + name + "\"", layer.error_size(), true);
  }
  return count;
}

double Sample::of(const google::protobuf::RepeatedField<float>& values) const {
  double sum = 0;
  for (std::size_t i = 0; i < pixel.size(); ++i) {
    if (weight[i] > 0) sum += weight[i] * values[pixel[i]];
  }
  return sum;
}

struct MapSampler::Healpix {
  Healpix_Base grid;
};

MapSampler::MapSampler(const v1::Map& map) : map_(map) {
  checked_pixel_count(map);
  if (map.healpix_nside() > 0) {
    healpix_ = std::make_unique<Healpix>();
    healpix_->grid.SetNside(static_cast<int>(map.healpix_nside()), RING);
  }
}

MapSampler::~MapSampler() = default;

std::optional<Sample> MapSampler::at(double lat_deg, double lon_deg) const {
  const double turns = lon_deg / 360 - std::floor(lon_deg / 360);
  Sample sample;
  if (healpix_) {
    fix_arr<int, 4> pixels;
    fix_arr<double, 4> weights;
    const double colatitude = std::clamp((90 - lat_deg) * kRadiansPerDegree, 0.0, std::numbers::pi);
    const double longitude = turns < 1 ? turns * 2 * std::numbers::pi : 0;
    healpix_->grid.get_interpol(pointing(colatitude, longitude), pixels, weights);
    double seen = 0;
    for (int i = 0; i < 4; ++i) {
      sample.pixel[i] = pixels[i];
      sample.weight[i] = is_seen(map_, pixels[i]) ? weights[i] : 0;
      seen += sample.weight[i];
    }
    if (seen < 0.5) return std::nullopt;
    for (double& weight : sample.weight) weight /= seen;
    return sample;
  }
  const auto& edges = map_.ring_edges_lat_deg();
  const int rings = edges.size() - 1;
  if (lat_deg > edges[0] || lat_deg < edges[rings]) return std::nullopt;
  const auto below = std::lower_bound(edges.begin() + 1, edges.end() - 1, lat_deg, std::greater{});
  const int sectors = static_cast<int>(map_.sectors());
  const int sector = std::min(static_cast<int>(turns * sectors), sectors - 1);
  sample.pixel[0] = sector * rings + static_cast<int>(below - edges.begin()) - 1;
  sample.weight[0] = 1;
  if (!is_seen(map_, sample.pixel[0])) return std::nullopt;
  return sample;
}

std::vector<std::array<double, 2>> healpix_centres(int nside) {
  const Healpix_Base grid(nside, RING, SET_NSIDE);
  std::vector<std::array<double, 2>> centres(grid.Npix());
  for (int pixel = 0; pixel < grid.Npix(); ++pixel) {
    const pointing centre = grid.pix2ang(pixel);
    centres[pixel] = {90 - centre.theta / kRadiansPerDegree, centre.phi / kRadiansPerDegree};
  }
  return centres;
}

}  // namespace palemap::exports
