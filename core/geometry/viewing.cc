#include "palemap/core/geometry/viewing.h"

namespace palemap {

SpinFrame spin_frame(const Vec3& first_star, const Axis& axis) {
  const double psi = std::atan2(first_star[1], first_star[0]) - radians(axis.theta_s_deg);
  const double cos_tilt = std::cos(radians(axis.obliquity_deg));
  const double sin_tilt = std::sin(radians(axis.obliquity_deg));
  const Vec3 n{sin_tilt * std::cos(psi), sin_tilt * std::sin(psi), cos_tilt};
  const Vec3 x{-cos_tilt * std::cos(psi), -cos_tilt * std::sin(psi), sin_tilt};
  return {x, cross(n, x), n};
}

SpinFrame frame_facing_star(const Vec3& first_star, const Axis& axis) {
  const SpinFrame frame = spin_frame(first_star, axis);
  const Vec3 east = cross(frame.n, first_star);
  if (dot(east, east) < 1e-18) return frame;  // The star is over a pole.
  const Vec3 y = normalized(east);
  return {cross(y, frame.n), y, frame.n};
}

Directions in_planet_frame(const SpinFrame& frame, double spin_phase,
                           const Directions& directions) {
  const double cos = std::cos(2 * kPi * spin_phase), sin = std::sin(2 * kPi * spin_phase);
  return {in_planet_frame(frame, cos, sin, directions.to_star),
          in_planet_frame(frame, cos, sin, directions.to_observer)};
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
