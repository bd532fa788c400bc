#include "palemap/core/target.h"

#include <algorithm>
#include <array>
#include <bit>
#include <set>

#include "palemap/core/checks.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"

namespace palemap {
namespace {

constexpr std::array<std::string_view, 7> kOtherColumns{"time",
                                                        "source",
                                                        "exposure_s",
                                                        "sub_observer_lat_deg",
                                                        "sub_observer_lon_deg",
                                                        "sub_stellar_lat_deg",
                                                        "sub_stellar_lon_deg"};

// These may name a band of a target that has no use for them.
constexpr std::array<std::string_view, 6> kVectorColumns{"star_x",     "star_y",     "star_z",
                                                         "observer_x", "observer_y", "observer_z"};

// As a share of the period. A Gaussian any wider would reach periods of zero within 4σ.
constexpr double kLargestPeriodError = 0.25;

void check_name(const std::string& field, const std::string& name) {
  if (name.empty()) throw InvalidInput(field, "is missing");
  check_text(field, name);
}

void check_optional(const std::string& field, const std::optional<double>& value, double low,
                    double high) {
  if (value) check_range(field, *value, low, high);
}

void check_interval(const std::string& field, const Interval& interval, double low, double high) {
  check_range(field, interval.low, low, high);
  check_range(field, interval.high, low, high);
  if (interval.low >= interval.high) {
    throw InvalidInput(field, "must be [low, high], but " + show(interval.low) + " is not below " +
                                  show(interval.high));
  }
}

void check_julian_date(const std::string& field, double date) {
  if (date > 0 && date < 1e6) {
    throw InvalidInput(
        field, "is " + show(date) + ", but must be a Julian date; add 2400000.5 to a modified one");
  }
  check_range(field, date, 1e6, 4e6);
}

void check_count(const std::string& field, std::size_t count, std::size_t most) {
  if (count > most) {
    throw InvalidInput(field, "is given " + std::to_string(count) + " times; the limit is " +
                                  std::to_string(most));
  }
}

void check_planet(const Target& target) {
  const Planet& planet = target.planet;
  if (!planet.spin_period_hours && !planet.spin_period_search_hours) {
    throw InvalidInput("planet.spin_period_hours",
                       "is missing; give it, or spin_period_search_hours = [shortest, longest]");
  }
  check_optional("planet.spin_period_hours", planet.spin_period_hours, 0.01, 1e7);
  if (planet.spin_period_search_hours) {
    check_interval("planet.spin_period_search_hours", *planet.spin_period_search_hours, 1, 1e5);
  }
  check_range("planet.spin_period_error_hours", planet.spin_period_error_hours, 0,
              kLargestPeriodError * planet.spin_period_hours.value_or(0));
  check_optional("planet.radius_earth", planet.radius_earth, 0.01, 100);
  check_interval("planet.obliquity_range_deg", planet.obliquity_range_deg, 0, 180);
  if (planet.axis) {
    check_range("planet.obliquity_deg", planet.axis->obliquity_deg, planet.obliquity_range_deg.low,
                planet.obliquity_range_deg.high);
    check_range("planet.theta_s_deg", planet.axis->theta_s_deg, -360, 360);
  }
  if (target.geometry != Geometry::kPerExposure) return;
  const std::string unused = "cannot be used with geometry = \"per_exposure\", where the log ";
  if (planet.axis) throw InvalidInput("planet.obliquity_deg", unused + "gives the orientation");
  if (planet.spin_period_search_hours) {
    throw InvalidInput("planet.spin_period_search_hours",
                       unused + "gives the longitudes; give spin_period_hours");
  }
}

// `at` begins the elements' keys.
void check_elements(const std::string& at, const OrbitSample& elements) {
  check_range(at + "period_days", elements.period_days, 0.1, 1e6);
  check_range(at + "inclination_deg", elements.inclination_deg, 0, 180);
  check_range(at + "eccentricity", elements.eccentricity, 0, 0.99);
  check_range(at + "periastron_deg", elements.periastron_deg, -360, 360);
  check_julian_date(at + "periastron_time", elements.periastron_time);
}

void check_orbit_errors(const Orbit& orbit) {
  const auto check = [&](const std::string& field, double error, double largest) {
    check_range(field, error, 0, largest);
    if (error > 0 && !orbit.samples.empty()) {
      throw InvalidInput(field, "cannot be given with samples, which already hold the errors");
    }
  };
  check("orbit.inclination_error_deg", orbit.inclination_error_deg, 90);
  check("orbit.eccentricity_error", orbit.eccentricity_error, 0.5);
  check("orbit.periastron_error_deg", orbit.periastron_error_deg, 180);
  check("orbit.periastron_time_error_days", orbit.periastron_time_error_days,
        orbit.period_days / 2);
  check("orbit.period_error_days", orbit.period_error_days,
        kLargestPeriodError * orbit.period_days);
}

void check_orbit(const Target& target) {
  const Orbit& orbit = target.orbit;
  check_elements("orbit.", {orbit.period_days, orbit.inclination_deg, orbit.eccentricity,
                            orbit.periastron_deg, orbit.periastron_time.value_or(target.epoch)});
  if (needs_radius(target.flux_unit) && target.geometry != Geometry::kVectors &&
      !orbit.semi_major_axis_au) {
    throw InvalidInput("orbit.semi_major_axis_au", "is missing; it turns the flux into an albedo");
  }
  check_optional("orbit.semi_major_axis_au", orbit.semi_major_axis_au, 1e-3, 1e4);
  check_orbit_errors(orbit);
  check_orbit_samples(orbit.samples);
}

void check_clock(const Target& target) {
  const Clock& clock = target.clock;
  if (clock.star) {
    check_range("star.ra_deg", clock.star->ra_deg, 0, 360);
    check_range("star.dec_deg", clock.star->dec_deg, -90, 90);
  }
  if (clock.at.value_or(TimeAt::kBody) == TimeAt::kBody) return;
  if (target.geometry == Geometry::kPerExposure) {
    throw InvalidInput(
        "time_at",
        "must be \"body\" with geometry = \"per_exposure\", where the log gives the longitudes");
  }
  if (target.geometry == Geometry::kOrbit && !target.orbit.semi_major_axis_au) {
    throw InvalidInput("orbit.semi_major_axis_au",
                       "is missing; time_at needs it for the light's travel across the orbit");
  }
  if (clock.at == TimeAt::kEarth && !clock.star && target.geometry == Geometry::kOrbit) {
    throw InvalidInput("star.ra_deg",
                       "is missing; time_at = \"earth\" needs ra_deg and dec_deg under [star]");
  }
}

void check_bands(const Target& target) {
  if (target.bands.empty()) throw InvalidInput("band", "is missing; give at least one [[band]]");
  check_count("band", target.bands.size(), kMaxBands);
  std::set<std::string> names;
  for (const Band& band : target.bands) {
    const std::string at = "band[" + std::to_string(names.size()) + "].";
    check_name(at + "name", band.name);
    if (!names.insert(band.name).second) {
      throw InvalidInput(at + "name", "\"" + band.name + "\" is the name of an earlier band");
    }
    const auto owns_column = [&](const Band& other) { return other.name + "_err" == band.name; };
    if (std::ranges::count(kOtherColumns, band.name) > 0 ||
        (target.geometry == Geometry::kVectors &&
         std::ranges::count(kVectorColumns, band.name) > 0) ||
        std::ranges::any_of(target.bands, owns_column)) {
      throw InvalidInput(at + "name", "\"" + band.name + "\" names another column of the log");
    }
    check_optional(at + "center_um", band.center_um, 1e-3, 100);
    check_optional(at + "width_um", band.width_um, 1e-9, 100);
    check_optional(at + "star_rate_per_s", band.star_rate_per_s, 1e-6, 1e20);
    check_optional(at + "background_rate_per_s", band.background_rate_per_s, 0, 1e20);
    if (target.flux_unit == FluxUnit::kCounts &&
        !(band.star_rate_per_s && band.background_rate_per_s)) {
      throw InvalidInput(at + (band.star_rate_per_s ? "background_rate_per_s" : "star_rate_per_s"),
                         "is missing; flux_unit = \"counts\" needs it");
    }
  }
}

void check_surface_count(const Target& target, int wanted) {
  check_range("map.surfaces", wanted, 2, kMaxSurfaces);
  if (!target.surfaces.empty()) {
    if (wanted == std::ssize(target.surfaces)) return;
    throw InvalidInput("map.surfaces", "is " + show(wanted) + ", but " +
                                           std::to_string(target.surfaces.size()) +
                                           " are given as [[surface]]; remove it or them");
  }
  // The bands and the covers' sum of 1 give one equation each.
  const int most = static_cast<int>(target.bands.size()) + 1;
  if (wanted > most) {
    throw InvalidInput("map.surfaces", "is " + show(wanted) +
                                           ", but these bands can tell apart at most " +
                                           show(most) + " surfaces");
  }
}

void check_surfaces(const Target& target) {
  if (target.map.surfaces) check_surface_count(target, *target.map.surfaces);
  if (target.surfaces.empty()) return;
  if (target.flux_unit == FluxUnit::kRelative) {
    throw InvalidInput("surface",
                       "cannot be used with flux_unit = \"relative\", which gives no albedos; "
                       "remove each [[surface]]");
  }
  check_count("surface", target.surfaces.size(), kMaxSurfaces);
  const auto lands = std::ranges::count(target.surfaces, Role::kLand, &Surface::role);
  std::set<std::string> names;
  for (const Surface& surface : target.surfaces) {
    const std::string at = "surface[" + std::to_string(names.size()) + "].";
    check_name(at + "name", surface.name);
    if (!names.insert(surface.name).second) {
      throw InvalidInput(at + "name", "\"" + surface.name + "\" is the name of an earlier surface");
    }
    if (surface.name == "land" && (surface.role != Role::kLand || lands > 1)) {
      throw InvalidInput(at + "name",
                         "\"land\" names the sum of the land surfaces; choose another name");
    }
    if (surface.albedo.size() != target.bands.size()) {
      throw InvalidInput(at + "albedo", "has " + std::to_string(surface.albedo.size()) +
                                            " values for " + std::to_string(target.bands.size()) +
                                            " bands");
    }
    for (const double albedo : surface.albedo) check_range(at + "albedo", albedo, 0, 2);
    if (std::ranges::max(surface.albedo) < 1e-6) {
      throw InvalidInput(at + "albedo", "is zero in every band, so its area cannot be measured");
    }
    const auto twin = std::ranges::find(target.surfaces, surface.albedo, &Surface::albedo);
    if (&*twin != &surface) {
      throw InvalidInput(at + "albedo",
                         "equals that of \"" + twin->name + "\", so the two cannot be told apart");
    }
  }
  const auto clouds = std::ranges::count(target.surfaces, Role::kCloud, &Surface::role);
  if (lands == 0 || std::ssize(target.surfaces) - clouds < 2) {
    throw InvalidInput("surface",
                       "needs one with role = \"land\" and at least one other that is not cloud");
  }
}

}  // namespace

void check_orbit_samples(const std::vector<OrbitSample>& samples) {
  check_count("orbit.samples", samples.size(), kMaxOrbitSamples);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    check_elements("orbit.samples[" + std::to_string(i) + "].", samples[i]);
  }
}

void check_grids(const StackSettings& stack, const MapSettings& map) {
  check_range("stack.window_days", stack.window_days, 1e-3, 1e6);
  check_range("stack.orbit_bins", stack.orbit_bins, 1, kMaxOrbitBins);
  check_range("stack.spin_bins", stack.spin_bins, 1, kMaxSpinBins);
  if (stack.orbit_bins * stack.spin_bins > kMaxEpochsPerOrbit) {
    throw InvalidInput("stack.spin_bins",
                       "times orbit_bins gives " + show(stack.orbit_bins * stack.spin_bins) +
                           " epochs in an orbit; the limit is " + show(kMaxEpochsPerOrbit));
  }
  check_range("map.sectors", map.sectors, 1, kMaxPixels);
  check_range("map.rings", map.rings, 1, kMaxPixels);
  if (map.sectors * map.rings > kMaxPixels) {
    throw InvalidInput("map.rings", "times sectors gives " + show(map.sectors * map.rings) +
                                        " pixels; the limit is " + show(kMaxPixels));
  }
  check_range("map.nside", map.nside, 1, kMaxNside);
  if (!std::has_single_bit(static_cast<unsigned>(map.nside))) {
    throw InvalidInput("map.nside", "is " + show(map.nside) + ", but must be a power of two");
  }
}

void check_target(const Target& target) {
  check_name("name", target.name);
  check_julian_date("epoch", target.epoch);
  check_planet(target);
  check_orbit(target);
  check_clock(target);
  check_grids(target.stack, target.map);
  check_bands(target);
  check_surfaces(target);
}

}  // namespace palemap
