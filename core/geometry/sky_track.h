#pragma once

#include <vector>

#include "palemap/core/geometry/viewing.h"

namespace palemap {

// The great circle along which the star or the observer moves across the body's sky. The star's is
// the plane of the orbit.
struct SkyTrack {
  // x is where it stands at day 0, and it moves anticlockwise about n.
  SpinFrame frame;
  double turns_per_day = 0;            // Its mean speed during the observations.
  double extrapolated_deg = 0;         // From x to the sample that is nearest in time.
  std::vector<double> longitudes_deg;  // Of each sample.
};

// `days` must ascend, and not be empty. `which` is the member of each of `directions` to follow.
SkyTrack sky_track(const std::vector<double>& days, const std::vector<Directions>& directions,
                   Vec3 Directions::*which);

// The time in which the faster of the star and the observer would go round the sky.
double view_period_days(const std::vector<double>& days, const std::vector<Directions>& directions);

}  // namespace palemap
