#include "palemap/core/posterior/model/parameters.h"

#include "palemap/core/geometry/sphere.h"

namespace palemap {
namespace {

// The axis, and the directions of growing ζ and Θs.
std::array<Vec3, 3> tangent_frame(const Axis& axis) {
  return {unit_vector(90 - axis.obliquity_deg, axis.theta_s_deg),
          unit_vector(-axis.obliquity_deg, axis.theta_s_deg),
          unit_vector(0, axis.theta_s_deg + 90)};
}

}  // namespace

Axis moved_axis(const Axis& axis, const Eigen::Vector2d& step) {
  const double angle = step.norm();
  if (angle == 0) return axis;
  const auto [centre, south, east] = tangent_frame(axis);
  Vec3 n{};
  for (int i = 0; i < 3; ++i) {
    n[i] = std::cos(angle) * centre[i] +
           std::sin(angle) / angle * (step[0] * south[i] + step[1] * east[i]);
  }
  return {degrees(std::atan2(std::hypot(n[0], n[1]), n[2])),
          wrap_360(degrees(std::atan2(n[1], n[0])))};
}

Eigen::Vector2d step_between(const Axis& from, const Axis& to) {
  const auto [centre, south, east] = tangent_frame(from);
  const Vec3 n = unit_vector(90 - to.obliquity_deg, to.theta_s_deg);
  const Eigen::Vector2d across(dot(n, south), dot(n, east));
  const double sine = across.norm();
  return sine > 0 ? (across * std::atan2(sine, dot(n, centre)) / sine).eval() : across;
}

}  // namespace palemap
