#include <algorithm>
#include <array>
#include <string_view>

#include "palemap/core/geometry/orbit_centre.h"
#include "palemap/core/invalid_input.h"
#include "palemap/proto/convert.h"

namespace palemap {
namespace {

// In the order of their enumerations.
using Word = std::string_view;
constexpr std::array<Word, 4> kFluxUnits{"contrast", "apparent_albedo", "counts", "relative"};
constexpr std::array<Word, 3> kGeometries{"orbit", "per_exposure", "vectors"};
constexpr std::array<Word, 3> kClockPlaces{"body", "barycentre", "earth"};
constexpr std::array<Word, 3> kTimeScales{"tdb", "tt", "utc"};
constexpr std::array<Word, 4> kRoles{"ocean", "land", "cloud", "other"};

template <class Enum, std::size_t kCount>
Enum parse(const std::string& field, const std::string& word,
           const std::array<Word, kCount>& words) {
  const auto found = std::ranges::find(words, word);
  if (found != words.end()) return static_cast<Enum>(found - words.begin());
  std::string choices;
  for (const Word choice : words)
    choices.append(choices.empty() ? "\"" : ", \"").append(choice) += '"';
  throw InvalidInput(field, (word.empty() ? "is missing" : "is not a known word") +
                                ("; it must be one of " + choices));
}

template <class Enum, std::size_t kCount>
std::string spell(Enum value, const std::array<Word, kCount>& words) {
  return std::string(words.at(static_cast<std::size_t>(value)));
}

std::optional<double> given(bool present, double value) {
  return present ? std::optional(value) : std::nullopt;
}

std::optional<Interval> interval(const std::string& field,
                                 const google::protobuf::RepeatedField<double>& values) {
  if (values.empty()) return std::nullopt;
  if (values.size() != 2) throw InvalidInput(field, "must be two numbers, [low, high]");
  return Interval{values[0], values[1]};
}

Planet read_planet(const v1::Planet& in) {
  Planet planet;
  planet.spin_period_hours = given(in.has_spin_period_hours(), in.spin_period_hours());
  planet.spin_period_search_hours =
      interval("planet.spin_period_search_hours", in.spin_period_search_hours());
  if (planet.spin_period_hours && planet.spin_period_search_hours) {
    throw InvalidInput("planet.spin_period_search_hours",
                       "cannot be given with spin_period_hours; remove one of them");
  }
  planet.spin_period_error_hours = in.spin_period_error_hours();
  if (planet.spin_period_error_hours != 0 && !planet.spin_period_hours) {
    throw InvalidInput("planet.spin_period_error_hours",
                       "needs spin_period_hours; a search finds its own error");
  }
  planet.radius_earth = given(in.has_radius_earth(), in.radius_earth());
  if (in.has_obliquity_deg() != in.has_theta_s_deg()) {
    throw InvalidInput(
        in.has_obliquity_deg() ? "planet.obliquity_deg" : "planet.theta_s_deg",
        "is given alone; to hold the axis fixed, give obliquity_deg and theta_s_deg");
  }
  if (in.has_obliquity_deg()) planet.axis = Axis{in.obliquity_deg(), in.theta_s_deg()};
  planet.obliquity_range_deg = interval("planet.obliquity_range_deg", in.obliquity_range_deg())
                                   .value_or(planet.obliquity_range_deg);
  return planet;
}

std::vector<OrbitSample> read_samples(const v1::Orbit& in) {
  std::vector<OrbitSample> samples;
  for (const v1::OrbitSample& sample : in.samples()) {
    if (!sample.has_period_days() || !sample.has_inclination_deg() || !sample.has_eccentricity() ||
        !sample.has_periastron_deg() || !sample.has_periastron_time()) {
      throw InvalidInput("orbit.samples[" + std::to_string(samples.size()) + "]",
                         "needs period_days, inclination_deg, eccentricity, periastron_deg and "
                         "periastron_time");
    }
    samples.push_back({sample.period_days(), sample.inclination_deg(), sample.eccentricity(),
                       sample.periastron_deg(), sample.periastron_time()});
  }
  check_orbit_samples(samples);
  return samples;
}

Orbit read_orbit(const v1::Orbit& in, double epoch, Geometry geometry) {
  Orbit orbit{.semi_major_axis_au = given(in.has_semi_major_axis_au(), in.semi_major_axis_au()),
              .inclination_error_deg = in.inclination_error_deg(),
              .eccentricity_error = in.eccentricity_error(),
              .periastron_error_deg = in.periastron_error_deg(),
              .periastron_time_error_days = in.periastron_time_error_days(),
              .period_error_days = in.period_error_days(),
              .samples = read_samples(in)};
  if (!orbit.samples.empty()) {
    const OrbitSample centre = orbit_centre(orbit.samples, epoch);
    orbit.period_days = centre.period_days;
    orbit.inclination_deg = centre.inclination_deg;
    orbit.eccentricity = centre.eccentricity;
    orbit.periastron_deg = centre.periastron_deg;
    orbit.periastron_time = centre.periastron_time;
  } else if (geometry == Geometry::kVectors) {
    orbit.period_days = kDefaultPeriodDays;
  } else if (!in.has_period_days()) {
    throw InvalidInput("orbit.period_days", "is missing");
  }
  if (in.has_period_days()) orbit.period_days = in.period_days();
  if (in.has_inclination_deg()) orbit.inclination_deg = in.inclination_deg();
  if (in.has_eccentricity()) orbit.eccentricity = in.eccentricity();
  if (in.has_periastron_deg()) orbit.periastron_deg = in.periastron_deg();
  if (in.has_periastron_time()) orbit.periastron_time = in.periastron_time();
  return orbit;
}

Clock read_clock(const v1::Target& in) {
  Clock clock;
  if (in.has_time_at()) clock.at = parse<TimeAt>("time_at", in.time_at(), kClockPlaces);
  if (in.has_time_scale())
    clock.scale = parse<TimeScale>("time_scale", in.time_scale(), kTimeScales);
  const v1::Star& star = in.star();
  if (star.has_ra_deg() != star.has_dec_deg()) {
    throw InvalidInput(star.has_ra_deg() ? "star.ra_deg" : "star.dec_deg",
                       "is given alone; give ra_deg and dec_deg");
  }
  if (star.has_ra_deg()) clock.star = SkyPosition{star.ra_deg(), star.dec_deg()};
  return clock;
}

void write_clock(const Clock& clock, v1::Target& out) {
  if (clock.at) out.set_time_at(spell(*clock.at, kClockPlaces));
  if (clock.scale) out.set_time_scale(spell(*clock.scale, kTimeScales));
  if (!clock.star) return;
  out.mutable_star()->set_ra_deg(clock.star->ra_deg);
  out.mutable_star()->set_dec_deg(clock.star->dec_deg);
}

void write_planet(const Planet& planet, v1::Planet& out) {
  // A period that was found by the search is a result, not a setting.
  if (planet.spin_period_search_hours) {
    out.add_spin_period_search_hours(planet.spin_period_search_hours->low);
    out.add_spin_period_search_hours(planet.spin_period_search_hours->high);
  } else if (planet.spin_period_hours) {
    out.set_spin_period_hours(*planet.spin_period_hours);
    if (planet.spin_period_error_hours > 0) {
      out.set_spin_period_error_hours(planet.spin_period_error_hours);
    }
  }
  if (planet.radius_earth) out.set_radius_earth(*planet.radius_earth);
  if (planet.axis) {
    out.set_obliquity_deg(planet.axis->obliquity_deg);
    out.set_theta_s_deg(planet.axis->theta_s_deg);
  }
  out.add_obliquity_range_deg(planet.obliquity_range_deg.low);
  out.add_obliquity_range_deg(planet.obliquity_range_deg.high);
}

void write_orbit(const Orbit& orbit, v1::Orbit& out) {
  out.set_period_days(orbit.period_days);
  if (orbit.semi_major_axis_au) out.set_semi_major_axis_au(*orbit.semi_major_axis_au);
  out.set_inclination_deg(orbit.inclination_deg);
  out.set_eccentricity(orbit.eccentricity);
  out.set_periastron_deg(orbit.periastron_deg);
  if (orbit.periastron_time) out.set_periastron_time(*orbit.periastron_time);
  // Errors of zero are left out, so that an exact orbit is written as older programs can read it.
  if (orbit.inclination_error_deg > 0) out.set_inclination_error_deg(orbit.inclination_error_deg);
  if (orbit.eccentricity_error > 0) out.set_eccentricity_error(orbit.eccentricity_error);
  if (orbit.periastron_error_deg > 0) out.set_periastron_error_deg(orbit.periastron_error_deg);
  if (orbit.periastron_time_error_days > 0) {
    out.set_periastron_time_error_days(orbit.periastron_time_error_days);
  }
  if (orbit.period_error_days > 0) out.set_period_error_days(orbit.period_error_days);
  for (const OrbitSample& sample : orbit.samples) {
    v1::OrbitSample& added = *out.add_samples();
    added.set_period_days(sample.period_days);
    added.set_inclination_deg(sample.inclination_deg);
    added.set_eccentricity(sample.eccentricity);
    added.set_periastron_deg(sample.periastron_deg);
    added.set_periastron_time(sample.periastron_time);
  }
}

}  // namespace

Target from_proto(const v1::Target& message) {
  if (!message.has_epoch()) throw InvalidInput("epoch", "is missing; give a Julian date");
  Target target{.name = message.name(), .epoch = message.epoch()};
  target.flux_unit = parse<FluxUnit>("flux_unit", message.flux_unit(), kFluxUnits);
  if (!message.geometry().empty()) {
    target.geometry = parse<Geometry>("geometry", message.geometry(), kGeometries);
  }
  target.planet = read_planet(message.planet());
  target.orbit = read_orbit(message.orbit(), target.epoch, target.geometry);
  target.clock = read_clock(message);
  const v1::StackSettings& stack = message.stack();
  if (stack.has_window_days()) target.stack.window_days = stack.window_days();
  if (stack.has_orbit_bins()) target.stack.orbit_bins = stack.orbit_bins();
  if (stack.has_spin_bins()) target.stack.spin_bins = stack.spin_bins();
  const v1::MapSettings& map = message.map();
  if (map.has_sectors()) target.map.sectors = map.sectors();
  if (map.has_rings()) target.map.rings = map.rings();
  if (map.has_nside()) target.map.nside = map.nside();
  if (map.has_surfaces()) target.map.surfaces = map.surfaces();
  for (const v1::Band& band : message.band()) {
    target.bands.push_back({band.name(), given(band.has_center_um(), band.center_um()),
                            given(band.has_width_um(), band.width_um()),
                            given(band.has_star_rate_per_s(), band.star_rate_per_s()),
                            given(band.has_background_rate_per_s(), band.background_rate_per_s())});
  }
  for (const v1::Surface& surface : message.surface()) {
    const std::string field = "surface[" + std::to_string(target.surfaces.size()) + "].role";
    target.surfaces.push_back({surface.name(),
                               parse<Role>(field, surface.role(), kRoles),
                               {surface.albedo().begin(), surface.albedo().end()}});
  }
  check_target(target);
  return target;
}

v1::Target to_proto(const Target& target) {
  v1::Target message;
  message.set_name(target.name);
  message.set_epoch(target.epoch);
  message.set_flux_unit(spell(target.flux_unit, kFluxUnits));
  message.set_geometry(spell(target.geometry, kGeometries));
  write_planet(target.planet, *message.mutable_planet());
  if (target.geometry != Geometry::kVectors || target.orbit != Orbit{kDefaultPeriodDays}) {
    write_orbit(target.orbit, *message.mutable_orbit());
  }
  write_clock(target.clock, message);
  message.mutable_stack()->set_window_days(target.stack.window_days);
  message.mutable_stack()->set_orbit_bins(target.stack.orbit_bins);
  message.mutable_stack()->set_spin_bins(target.stack.spin_bins);
  message.mutable_map()->set_sectors(target.map.sectors);
  message.mutable_map()->set_rings(target.map.rings);
  message.mutable_map()->set_nside(target.map.nside);
  if (target.map.surfaces) message.mutable_map()->set_surfaces(*target.map.surfaces);
  for (const Band& band : target.bands) {
    v1::Band& out = *message.add_band();
    out.set_name(band.name);
    if (band.center_um) out.set_center_um(*band.center_um);
    if (band.width_um) out.set_width_um(*band.width_um);
    if (band.star_rate_per_s) out.set_star_rate_per_s(*band.star_rate_per_s);
    if (band.background_rate_per_s) out.set_background_rate_per_s(*band.background_rate_per_s);
  }
  for (const Surface& surface : target.surfaces) {
    v1::Surface& out = *message.add_surface();
    out.set_name(surface.name);
    out.set_role(spell(surface.role, kRoles));
    out.mutable_albedo()->Add(surface.albedo.begin(), surface.albedo.end());
  }
  return message;
}

}  // namespace palemap
