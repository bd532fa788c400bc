#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "palemap/core/target.h"

namespace palemap {

// The points of the planet that have the observer and the star overhead.
struct SubPoints {
  double observer_lat_deg = 0;
  double observer_lon_deg = 0;
  double stellar_lat_deg = 0;
  double stellar_lon_deg = 0;
  bool operator==(const SubPoints&) const = default;
};

// From the body to the star and to the observer, in au, in any one frame that does not turn.
struct Vectors {
  std::array<double, 3> star{};
  std::array<double, 3> observer{};
  bool operator==(const Vectors&) const = default;
};

// One measurement in every band. It is identified by its source and its time to the millisecond.
struct Exposure {
  double time = 0;  // Julian date at mid-exposure.
  std::string source;
  std::optional<double> exposure_s;     // Needed when the flux is in counts.
  std::vector<double> flux;             // NaN: the band was not measured, and its error is ignored.
  std::vector<double> error;            // 1σ. For counts, NaN asks for the Poisson error.
  std::optional<SubPoints> sub_points;  // Needed when the geometry is per exposure.
  // Empty unless the bands were exposed for different lengths of time. Then it has each band's
  // length, NaN where that is unknown, and exposure_s is the longest.
  std::vector<double> band_exposure_s;
  std::optional<Vectors> vectors;  // Needed when the geometry is given by vectors.
};

// For how long one band was exposed, if that is known.
std::optional<double> exposure_s_of(const Exposure& exposure, std::size_t band);

// Milliseconds since Julian date 0. The time must have passed check_exposure.
std::int64_t time_ms(double time);

// Whether two exposures of the same identity hold the same measurement, to the last digit.
bool same_measurement(const Exposure& a, const Exposure& b);

// Throws InvalidInput, with the log's column as the field, unless the exposure can be folded.
void check_exposure(const Target& target, const Exposure& exposure);

}  // namespace palemap
