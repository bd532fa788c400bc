#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

// Angles and unit vectors.
namespace palemap {

inline constexpr double kPi = std::numbers::pi;

using Vec3 = std::array<double, 3>;

constexpr double radians(double angle_deg) { return angle_deg * kPi / 180; }
constexpr double degrees(double angle) { return angle * 180 / kPi; }

// Into [0, 360), and into [−180, 180].
inline double wrap_360(double angle_deg) { return std::fmod(std::fmod(angle_deg, 360) + 360, 360); }
inline double wrap_180(double angle_deg) { return std::remainder(angle_deg, 360); }

inline double dot(const Vec3& a, const Vec3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

inline Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline double length_of(const Vec3& v) { return std::hypot(v[0], v[1], v[2]); }

// a + factor · b
inline Vec3 added(const Vec3& a, double factor, const Vec3& b) {
  return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
}

// The zero vector gives the north pole.
inline Vec3 normalized(const Vec3& v) {
  const double length = length_of(v);
  return length > 0 ? Vec3{v[0] / length, v[1] / length, v[2] / length} : Vec3{0, 0, 1};
}

inline double angle_between(const Vec3& a, const Vec3& b) {
  return std::acos(std::clamp(dot(a, b), -1.0, 1.0));
}

inline Vec3 unit_vector(double lat_deg, double lon_deg) {
  const double lat = radians(lat_deg), lon = radians(lon_deg);
  return {std::cos(lat) * std::cos(lon), std::cos(lat) * std::sin(lon), std::sin(lat)};
}

}  // namespace palemap
