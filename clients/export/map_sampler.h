#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "palemap/v1/estimate.pb.h"

namespace palemap::exports {

// Throws std::runtime_error unless every list of the map has one entry for each pixel of its grid.
// `seen`, the centres and the errors may also be empty. Returns the count of pixels.
int checked_pixel_count(const v1::Map& map);

inline bool is_seen(const v1::Map& map, int pixel) { return map.seen().empty() || map.seen(pixel); }

// Seen pixels round a place, with weights that sum to 1.
struct Sample {
  std::array<int, 4> pixel{};
  std::array<double, 4> weight{};

  double of(const google::protobuf::RepeatedField<float>& values) const;
};

// Looks up places on either kind of grid. The map must outlive it. Safe across threads.
class MapSampler {
 public:
  explicit MapSampler(const v1::Map& map);  // Runs checked_pixel_count.
  ~MapSampler();

  // Nothing where the planet is unseen. HEALPix maps hold smooth fields and are interpolated;
  // the pixels of the sector grid are uniform by assumption and keep their edges.
  std::optional<Sample> at(double lat_deg, double lon_deg) const;

 private:
  struct Healpix;
  const v1::Map& map_;
  std::unique_ptr<Healpix> healpix_;
};

// Latitude and longitude in degrees of the pixel centres of a HEALPix grid in RING order.
std::vector<std::array<double, 2>> healpix_centres(int nside);

}  // namespace palemap::exports
