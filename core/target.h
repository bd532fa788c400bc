#pragma once

#include <optional>
#include <string>
#include <vector>

namespace palemap {

enum class FluxUnit { kContrast, kApparentAlbedo, kCounts, kRelative };
enum class Geometry { kOrbit, kPerExposure, kVectors };
enum class TimeAt { kBody, kBarycentre, kEarth };
enum class TimeScale { kTdb, kTt, kUtc };
enum class Role { kOcean, kLand, kCloud, kOther };

struct Interval {
  double low = 0;
  double high = 0;
  bool operator==(const Interval&) const = default;
};

// The spin axis: its tilt ζ from the orbit's normal, and the orbital longitude Θs of the planet at
// the epoch, counted from northern summer solstice.
struct Axis {
  double obliquity_deg = 0;
  double theta_s_deg = 0;
  bool operator==(const Axis&) const = default;
};

struct Planet {
  // Sidereal. A target gives the period or a range to search. Once a search has succeeded, the
  // copy of the target that is used for folding has both.
  std::optional<double> spin_period_hours;
  std::optional<Interval> spin_period_search_hours;
  std::optional<double> radius_earth;
  std::optional<Axis> axis;  // Holds the axis fixed.
  Interval obliquity_range_deg{0, 180};
  double spin_period_error_hours = 0;  // 1σ of a period that is given.
  bool operator==(const Planet&) const = default;
};

// One draw from the posterior of an orbit fit. The fields mean what Orbit's do.
struct OrbitSample {
  double period_days = 0;
  double inclination_deg = 0;
  double eccentricity = 0;
  double periastron_deg = 90;
  double periastron_time = 0;
  bool operator==(const OrbitSample&) const = default;
};

struct Orbit {
  double period_days = 0;
  std::optional<double> semi_major_axis_au;  // Not needed for apparent albedos.
  double inclination_deg = 0;
  double eccentricity = 0;
  double periastron_deg = 90;
  std::optional<double> periastron_time;  // Julian date; the target's epoch when absent.

  // How well the elements are known: independent 1σ errors, or equally likely samples, never both.
  // With neither, the orbit is exact. Folding uses only the elements above.
  double inclination_error_deg = 0;
  double eccentricity_error = 0;
  double periastron_error_deg = 0;
  double periastron_time_error_days = 0;
  double period_error_days = 0;
  std::vector<OrbitSample> samples;
  bool operator==(const Orbit&) const = default;
};

// With geometry given by vectors the orbit is optional. Its period then only cuts time into phases.
inline constexpr double kDefaultPeriodDays = 365.25;

// Where the star is on the sky, in the ICRS.
struct SkyPosition {
  double ra_deg = 0;
  double dec_deg = 0;
  bool operator==(const SkyPosition&) const = default;
};

// The clock of the log's times and of the target's epoch.
struct Clock {
  std::optional<TimeAt> at;         // At the body when absent.
  std::optional<TimeScale> scale;   // Times are taken as they are when absent.
  std::optional<SkyPosition> star;  // Needed for a clock on Earth.
  bool operator==(const Clock&) const = default;
};

struct StackSettings {
  double window_days = 14;
  int orbit_bins = 23;
  int spin_bins = 23;
  bool operator==(const StackSettings&) const = default;
};

struct MapSettings {
  int sectors = 23;  // The BVLS grid.
  int rings = 9;
  int nside = 16;               // The posterior's HEALPix grid.
  std::optional<int> surfaces;  // How many to look for where none is given; else the data choose.
  bool operator==(const MapSettings&) const = default;
};

struct Band {
  std::string name;
  std::optional<double> center_um;
  std::optional<double> width_um;
  std::optional<double> star_rate_per_s;  // Both are needed when the flux is in counts.
  std::optional<double> background_rate_per_s;
  bool operator==(const Band&) const = default;
};

struct Surface {
  std::string name;
  Role role = Role::kOther;
  std::vector<double> albedo;  // One for each band.
  bool operator==(const Surface&) const = default;
};

// Everything that is known about a planet before it is observed.
struct Target {
  std::string name;
  double epoch = 0;  // Julian date t₀.
  FluxUnit flux_unit = FluxUnit::kContrast;
  Geometry geometry = Geometry::kOrbit;
  Planet planet;
  Orbit orbit;
  StackSettings stack;
  MapSettings map;
  std::vector<Band> bands;
  std::vector<Surface> surfaces;  // Empty where no spectra are known.
  Clock clock;
  bool operator==(const Target&) const = default;
};

// Whether the fluxes are a known multiple of the star's, so that their albedo depends on the
// radius.
inline bool needs_radius(FluxUnit unit) {
  return unit == FluxUnit::kContrast || unit == FluxUnit::kCounts;
}

// Throws InvalidInput at the first setting that cannot work. The rest of core assumes a target
// that has passed.
void check_target(const Target& target);

// The part of check_target that concerns an orbit's samples.
void check_orbit_samples(const std::vector<OrbitSample>& samples);

// The part of check_target that concerns these two.
void check_grids(const StackSettings& stack, const MapSettings& map);

}  // namespace palemap
