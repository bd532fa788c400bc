#include "palemap/core/geometry/ephemeris.h"

#include "palemap/core/geometry/solar_system.h"

namespace palemap {
namespace {

// Solves M = E − e sin E for M in [−π, π]. The function is convex between the root and ±π, so
// Newton's method converges from there for every e < 1.
double eccentric_anomaly(double mean_anomaly, double eccentricity) {
  double anomaly = eccentricity < 0.5 ? mean_anomaly : std::copysign(kPi, mean_anomaly);
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double step = (anomaly - eccentricity * std::sin(anomaly) - mean_anomaly) /
                        (1 - eccentricity * std::cos(anomaly));
    anomaly -= step;
    if (std::abs(step) < 1e-13) break;
  }
  return anomaly;
}

// From the log's clock to TDB at the Solar System's barycentre.
double delay_in_solar_system(const Target& target, double time) {
  const Clock& clock = target.clock;
  double delay = 0;
  if (clock.scale) {
    delay += tdb_ahead_days(*clock.scale, target.epoch) - tdb_ahead_days(*clock.scale, time);
  }
  if (clock.at == TimeAt::kEarth && clock.star) {
    const Vec3 to_system = unit_vector(clock.star->dec_deg, clock.star->ra_deg);
    delay -= kLightDaysPerAu * dot(earth_position_au(time), to_system);
  }
  return delay;
}

bool is_at_body(const Clock& clock) { return clock.at.value_or(TimeAt::kBody) == TimeAt::kBody; }

}  // namespace

View orbit_point(const Target& target, double body_time) {
  const Orbit& orbit = target.orbit;
  const double e = orbit.eccentricity;
  const double orbits =
      (body_time - orbit.periastron_time.value_or(target.epoch)) / orbit.period_days;
  const double anomaly = eccentric_anomaly(2 * kPi * std::remainder(orbits, 1), e);
  const double true_anomaly =
      std::atan2(std::sqrt(1 - e * e) * std::sin(anomaly), std::cos(anomaly) - e);
  const double longitude = radians(orbit.periastron_deg - 90) + true_anomaly;
  const double inclination = radians(orbit.inclination_deg);
  return {{{std::cos(longitude), std::sin(longitude), 0},
           {std::sin(inclination), 0, std::cos(inclination)}},
          1 - e * std::cos(anomaly)};
}

double delay_across_orbit(const Target& target, const View& view) {
  return kLightDaysPerAu * target.orbit.semi_major_axis_au.value_or(1) * view.relative_distance *
         dot(view.directions.to_star, view.directions.to_observer);
}

double clock_delay(const Target& target, double time) {
  const double local = delay_in_solar_system(target, time);
  if (is_at_body(target.clock) || target.geometry != Geometry::kOrbit) return local;
  // Each pass divides the error by the ratio of light's speed to the planet's: 10⁴ for Earth.
  double across = 0;
  for (int pass = 0; pass < 2; ++pass) {
    across = delay_across_orbit(target, orbit_point(target, time - local - across));
  }
  return local + across;
}

double clock_delay(const Target& target, const Exposure& exposure) {
  const double delay = clock_delay(target, exposure.time);
  if (is_at_body(target.clock) || target.geometry != Geometry::kVectors) return delay;
  // With no star on the sky the body is in the Solar System, and the observer holds the clock.
  if (target.clock.at == TimeAt::kEarth && !target.clock.star) {
    return delay + kLightDaysPerAu * length_of(exposure.vectors.value().observer);
  }
  return delay + delay_across_orbit(target, view_of(target, exposure));
}

View view_of(const Target& target, const Exposure& exposure) {
  if (target.geometry == Geometry::kVectors) {
    const auto& [star, observer] = exposure.vectors.value();
    return {{normalized(star), normalized(observer)},
            length_of(star) / target.orbit.semi_major_axis_au.value_or(1)};
  }
  View view = view_at(target, exposure.time);
  if (target.geometry == Geometry::kPerExposure) {
    view.directions = directions_of(exposure.sub_points.value());
  }
  return view;
}

double spin_phase(double days, double spin_period_hours) {
  const double turns = days * 24 / spin_period_hours;
  const double fraction = turns - std::floor(turns);
  return fraction < 1 ? fraction : 0;
}

double spin_phase(const Target& target, double time) {
  if (!target.planet.spin_period_hours) return 0;
  return spin_phase(time - target.epoch - clock_delay(target, time),
                    *target.planet.spin_period_hours);
}

SpinFrame spin_frame(const Target& target, const Axis& axis) {
  return spin_frame(orbit_point(target, target.epoch).directions.to_star, axis);
}

}  // namespace palemap
