#include "palemap/core/geometry/coverage.h"

#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/geometry/sky_track.h"
#include "palemap/core/infra/text.h"

namespace palemap {
namespace {

// The part of a circle that the longitudes cover, with each gap counted as 30° at most, so that a
// stray exposure far from the others does not pass for half an orbit.
double arc_covered_deg(const Target& target, std::vector<double> longitudes) {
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

std::string tidal_lock(const Target& target, double orbit_days) {
  const double turns = orbit_days * 24 / target.planet.spin_period_hours.value();
  if (turns >= kFewestTurnsPerOrbit) return "";
  return "the planet is tidally locked or nearly so (turns in an orbit: " + show(turns, 3) +
         "), so its spin and its orbit cannot be told apart";
}

}  // namespace

double orbit_covered_deg(const Target& target, const std::vector<double>& times) {
  std::vector<double> longitudes;
  for (const double time : times) {
    const Vec3 s = view_at(target, time).directions.to_star;
    longitudes.push_back(degrees(std::atan2(s[1], s[0])));
  }
  return arc_covered_deg(target, std::move(longitudes));
}

std::vector<bool> seen_pixels(const std::vector<double>& weights) {
  const double least = 0.01 * std::ranges::max(weights);
  std::vector<bool> seen(weights.size());
  for (std::size_t pixel = 0; pixel < seen.size(); ++pixel) seen[pixel] = weights[pixel] > least;
  return seen;
}

std::string coverage_shortfall(const Target& target, const std::vector<double>& times,
                               double least_arc_deg) {
  if (!fits_axis(target)) return "";
  if (std::string lock = tidal_lock(target, target.orbit.period_days); !lock.empty()) return lock;
  const double arc = orbit_covered_deg(target, times);
  if (arc >= least_arc_deg) return "";
  return "the data cover about " + show(std::floor(arc)) + "° of the orbit, and the axis needs " +
         show(least_arc_deg) + "°";
}

std::string coverage_shortfall(const Target& target, const std::vector<double>& days,
                               const std::vector<Directions>& directions, double least_arc_deg) {
  if (!fits_axis(target)) return "";
  const SkyTrack star = sky_track(days, directions, &Directions::to_star);
  const SkyTrack observer = sky_track(days, directions, &Directions::to_observer);
  if (std::string lock = tidal_lock(target, 1 / star.turns_per_day); !lock.empty()) return lock;
  const double arc = std::max(arc_covered_deg(target, star.longitudes_deg),
                              arc_covered_deg(target, observer.longitudes_deg));
  if (arc >= least_arc_deg) return "";
  return "the vectors to the star and to the observer cover about " + show(std::floor(arc)) +
         "° of the body's sky, and the axis needs one of them to cover " + show(least_arc_deg) +
         "°";
}

}  // namespace palemap
