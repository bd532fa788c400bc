#include "palemap/core/geometry/viewing.h"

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

}  // namespace

OrbitPoint orbit_point(const Target& target, double time) {
  const Orbit& orbit = target.orbit;
  const double e = orbit.eccentricity;
  const double orbits = (time - orbit.periastron_time.value_or(target.epoch)) / orbit.period_days;
  const double anomaly = eccentric_anomaly(2 * kPi * std::remainder(orbits, 1), e);
  const double true_anomaly =
      std::atan2(std::sqrt(1 - e * e) * std::sin(anomaly), std::cos(anomaly) - e);
  const double longitude = radians(orbit.periastron_deg - 90) + true_anomaly;
  const double inclination = radians(orbit.inclination_deg);
  return {{{std::cos(longitude), std::sin(longitude), 0},
           {std::sin(inclination), 0, std::cos(inclination)}},
          1 - e * std::cos(anomaly)};
}

SpinFrame spin_frame(const Vec3& first_star, const Axis& axis) {
  const double psi = std::atan2(first_star[1], first_star[0]) - radians(axis.theta_s_deg);
  const double cos_tilt = std::cos(radians(axis.obliquity_deg));
  const double sin_tilt = std::sin(radians(axis.obliquity_deg));
  const Vec3 n{sin_tilt * std::cos(psi), sin_tilt * std::sin(psi), cos_tilt};
  const Vec3 x{-cos_tilt * std::cos(psi), -cos_tilt * std::sin(psi), sin_tilt};
  return {x, cross(n, x), n};
}

SpinFrame spin_frame(const Target& target, const Axis& axis) {
  return spin_frame(orbit_point(target, target.epoch).directions.to_star, axis);
}

double spin_phase(const Target& target, double time) {
  if (!target.planet.spin_period_hours) return 0;
  const double turns = (time - target.epoch) * 24 / *target.planet.spin_period_hours;
  const double fraction = turns - std::floor(turns);
  return fraction < 1 ? fraction : 0;
}

Directions directions_of(const SubPoints& points) {
  return {unit_vector(points.stellar_lat_deg, points.stellar_lon_deg),
          unit_vector(points.observer_lat_deg, points.observer_lon_deg)};
}

double separation_deg(const Axis& a, const Axis& b) {
  return degrees(angle_between(unit_vector(90 - a.obliquity_deg, a.theta_s_deg),
                               unit_vector(90 - b.obliquity_deg, b.theta_s_deg)));
}

}  // namespace palemap
