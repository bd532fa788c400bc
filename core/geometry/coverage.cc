#include "palemap/core/geometry/coverage.h"

#include "palemap/core/geometry/viewing.h"
#include "palemap/core/infra/text.h"

namespace palemap {
namespace {

// The part of the orbit that the times cover, with each gap counted as 30° at most, so that a
// stray exposure far from the others does not pass for half an orbit.
double arc_covered_deg(const Target& target, const std::vector<double>& times) {
  std::vector<double> longitudes;
  for (const double time : times) {
    const Vec3 s = orbit_point(target, time).directions.to_star;
    longitudes.push_back(degrees(std::atan2(s[1], s[0])));
  }
  if (longitudes.empty()) return 0;
  std::ranges::sort(longitudes);
  longitudes.push_back(longitudes.front() + 360);
  const double widest = std::max(30.0, 1.5 * 360 / target.stack.orbit_bins);
  double arc = 0;
  for (std::size_t i = 1; i < longitudes.size(); ++i) {
    arc += std::min(longitudes[i] - longitudes[i - 1], widest);
  }
  return std::max(0.0, arc - widest / 2);
}

}  // namespace

std::vector<bool> seen_pixels(const std::vector<double>& weights) {
  const double least = 0.01 * std::ranges::max(weights);
  std::vector<bool> seen(weights.size());
  for (std::size_t pixel = 0; pixel < seen.size(); ++pixel) seen[pixel] = weights[pixel] > least;
  return seen;
}

std::string coverage_shortfall(const Target& target, const std::vector<double>& times,
                               double least_arc_deg) {
  if (!fits_axis(target)) return "";
  const double turns = target.orbit.period_days * 24 / target.planet.spin_period_hours.value();
  if (turns < kFewestTurnsPerOrbit) {
    return "the planet is tidally locked or nearly so (turns in an orbit: " + show(turns, 3) +
           "), so its spin and its orbit cannot be told apart";
  }
  const double arc = arc_covered_deg(target, times);
  if (arc >= least_arc_deg) return "";
  return "the data cover about " + show(std::floor(arc)) + "° of the orbit, and the axis needs " +
         show(least_arc_deg) + "°";
}

}  // namespace palemap
