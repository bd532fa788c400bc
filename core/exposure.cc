#include "palemap/core/exposure.h"

#include <algorithm>
#include <cmath>

#include "palemap/core/checks.h"
#include "palemap/core/error_bars.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"

namespace palemap {
namespace {

// Within these, no weighted sum of squares can overflow or vanish.
constexpr double kLargestValue = 1e30;
constexpr double kSmallestError = 1e-30;
constexpr double kShortestExposure = 1e-6;

bool same_number(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

void check_time(const Target& target, double time) {
  if (!std::isfinite(time)) throw InvalidInput("time", "is " + show(time) + ", not a finite time");
  if (std::abs(time - target.epoch) <= kMaxDaysFromEpoch) return;
  const bool modified = std::abs(time + 2400000.5 - target.epoch) <= kMaxDaysFromEpoch;
  throw InvalidInput("time", show(time, 13) + " is more than " + show(kMaxDaysFromEpoch / 365.25) +
                                 " years from the target's epoch, " + show(target.epoch, 13) +
                                 (modified ? "; it looks like a modified Julian date (MJD), which "
                                             "needs 2400000.5 added, or like JD - 2400000"
                                           : "; times are Julian dates"));
}

void check_bands(const Target& target, const Exposure& exposure) {
  const std::size_t bands = target.bands.size();
  if (exposure.flux.size() != bands || exposure.error.size() != bands) {
    throw InvalidInput("flux", "has " + std::to_string(exposure.flux.size()) + " values and " +
                                   std::to_string(exposure.error.size()) +
                                   " errors, but the target has " + std::to_string(bands) +
                                   " bands");
  }
  for (std::size_t band = 0; band < bands; ++band) {
    const double flux = exposure.flux[band], error = exposure.error[band];
    const std::string& name = target.bands[band].name;
    if (std::isnan(flux)) continue;
    check_range(name, flux, -kLargestValue, kLargestValue);
    if (std::isnan(error) && target.flux_unit == FluxUnit::kCounts) continue;
    if (error >= kSmallestError && error <= kLargestValue) continue;
    if (std::isnan(error)) throw InvalidInput(name + "_err", "is missing, but the flux is given");
    if (error <= 0) {
      throw InvalidInput(name + "_err", "is " + show(error) + ", but an error must be positive");
    }
    check_range(name + "_err", error, kSmallestError, kLargestValue);
  }
}

void check_band_lengths(const Target& target, const Exposure& exposure) {
  if (exposure.band_exposure_s.empty()) return;
  if (exposure.band_exposure_s.size() != target.bands.size() || !exposure.exposure_s) {
    throw InvalidInput("band_exposure_s", "needs a value for each band, and exposure_s beside it");
  }
  for (std::size_t band = 0; band < target.bands.size(); ++band) {
    const double seconds = exposure.band_exposure_s[band];
    const bool needed = target.flux_unit == FluxUnit::kCounts && !std::isnan(exposure.flux[band]);
    if (needed || !std::isnan(seconds)) {
      check_range("band_exposure_s", seconds, kShortestExposure, *exposure.exposure_s);
    }
  }
}

// The nearest observer is 150 km from the body's centre, and the farthest 5 Mpc.
constexpr Interval kObserverDistanceAu{1e-6, 1e12};
// The widest orbits known have some thousands of au. In km, even the closest has a million.
constexpr Interval kStarDistanceAu{1e-3, 1e4};

void check_vector(const std::string& name, const std::array<double, 3>& vector,
                  const Interval& length_au) {
  for (int k = 0; k < 3; ++k) check_range(name + '_' + "xyz"[k], vector[k], -1e30, 1e30);
  const double length = std::hypot(vector[0], vector[1], vector[2]);
  if (length >= length_au.low && length <= length_au.high) return;
  const std::string subject = "with " + name + "_y and " + name + "_z, gives ";
  if (length == 0) {
    throw InvalidInput(name + "_x", subject + "a zero vector; give the " + name +
                                        "'s position from the body, in au");
  }
  throw InvalidInput(
      name + "_x",
      subject + "a distance of " + show(length, 3) + " au, but it must be from " +
          show(length_au.low) + " to " + show(length_au.high) +
          (length > length_au.high ? "; if the vectors are in km, divide them by 149597870.7"
                                   : ""));
}

void check_geometry(const Target& target, const Exposure& exposure) {
  if (const auto& points = exposure.sub_points) {
    check_range("sub_observer_lat_deg", points->observer_lat_deg, -90, 90);
    check_range("sub_observer_lon_deg", points->observer_lon_deg, -1e9, 1e9);
    check_range("sub_stellar_lat_deg", points->stellar_lat_deg, -90, 90);
    check_range("sub_stellar_lon_deg", points->stellar_lon_deg, -1e9, 1e9);
  } else if (target.geometry == Geometry::kPerExposure) {
    throw InvalidInput(
        "sub_observer_lat_deg",
        "is missing; geometry = \"per_exposure\" needs the sub-observer and sub-stellar points");
  }
  if (const auto& vectors = exposure.vectors) {
    check_vector("star", vectors->star, kStarDistanceAu);
    check_vector("observer", vectors->observer, kObserverDistanceAu);
  } else if (target.geometry == Geometry::kVectors) {
    throw InvalidInput("star_x",
                       "is missing; geometry = \"vectors\" needs star_x, star_y, star_z, "
                       "observer_x, observer_y and observer_z");
  }
}

// Within 5° of new phase a body has under 1/10,000 of its full light, so a good measurement there
// means that one vector is reversed. A contrast may be that good, since it does not hide its size.
void check_lit_side(const Target& target, const Exposure& exposure) {
  constexpr double kNewPhaseCosine = -0.9962, kGoodSigmas = 10;
  if (target.geometry != Geometry::kVectors || needs_radius(target.flux_unit)) return;
  const auto& [s, o] = exposure.vectors.value();
  const double cosine = (s[0] * o[0] + s[1] * o[1] + s[2] * o[2]) / std::hypot(s[0], s[1], s[2]) /
                        std::hypot(o[0], o[1], o[2]);
  for (std::size_t band = 0; band < exposure.flux.size() && cosine < kNewPhaseCosine; ++band) {
    if (exposure.flux[band] > kGoodSigmas * exposure.error[band]) {
      throw InvalidInput("star_x",
                         "and observer_x, with their y and z, point opposite ways, so only the "
                         "night side would be seen; both vectors must point away from the body");
    }
  }
}

}  // namespace

std::optional<double> exposure_s_of(const Exposure& exposure, std::size_t band) {
  if (exposure.band_exposure_s.empty()) return exposure.exposure_s;
  const double seconds = exposure.band_exposure_s[band];
  return std::isnan(seconds) ? std::nullopt : std::optional(seconds);
}

std::int64_t time_ms(double time) { return std::llround(time * 86400e3); }

bool same_measurement(const Exposure& a, const Exposure& b) {
  if (a.exposure_s != b.exposure_s || a.sub_points != b.sub_points || a.vectors != b.vectors ||
      a.error.size() != b.error.size() || !std::ranges::equal(a.flux, b.flux, same_number)) {
    return false;
  }
  for (std::size_t band = 0; band < std::min(a.flux.size(), a.error.size()); ++band) {
    if (std::isnan(a.flux[band])) continue;
    if (!same_number(a.error[band], b.error[band])) return false;
    if (exposure_s_of(a, band) != exposure_s_of(b, band)) return false;
  }
  return true;
}

void check_exposure(const Target& target, const Exposure& exposure) {
  check_time(target, exposure.time);
  check_text("source", exposure.source);
  if (exposure.exposure_s) {
    check_range("exposure_s", *exposure.exposure_s, kShortestExposure, 1e9);
  } else if (target.flux_unit == FluxUnit::kCounts) {
    throw InvalidInput("exposure_s", "is missing; flux_unit = \"counts\" needs it");
  }
  check_geometry(target, exposure);
  check_bands(target, exposure);
  check_band_lengths(target, exposure);
  check_lit_side(target, exposure);
  check_error_bars(target, exposure);
}

}  // namespace palemap
