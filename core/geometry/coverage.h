#pragma once

#include <string>
#include <vector>

#include "palemap/core/geometry/viewing.h"
#include "palemap/core/target.h"

// How much of the planet and of its orbit the observations take in.
namespace palemap {

// A planet that turns fewer times in an orbit counts as tidally locked.
inline constexpr double kFewestTurnsPerOrbit = 4;

// A pixel is seen when its summed kernel is at least 1 % of the largest pixel's.
std::vector<bool> seen_pixels(const std::vector<double>& weights);

// Why exposures at these times cannot fix the axis, however good they are; empty when they may.
// They must span `least_arc_deg` of the orbit.
std::string coverage_shortfall(const Target& target, const std::vector<double>& times,
                               double least_arc_deg);

// The same for geometry given by vectors, where either the star or the observer must move so far.
std::string coverage_shortfall(const Target& target, const std::vector<double>& days,
                               const std::vector<Directions>& directions, double least_arc_deg);

// The part of the orbit that exposures at these times cover.
double orbit_covered_deg(const Target& target, const std::vector<double>& times);

// Whether the axis is to be found, and is neither held fixed nor implied by the log.
inline bool fits_axis(const Target& target) {
  return target.geometry != Geometry::kPerExposure && !target.planet.axis;
}

}  // namespace palemap
