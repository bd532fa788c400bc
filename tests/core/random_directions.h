#pragma once

#include <random>

#include "palemap/core/geometry/viewing.h"

// Seeded directions, and the kernel written out apart from core/forward.
namespace palemap {

inline std::mt19937 generator(7);

inline double uniform(double low, double high) {
  return std::uniform_real_distribution(low, high)(generator);
}

inline Vec3 any_direction() {
  return unit_vector(degrees(std::asin(uniform(-1, 1))), uniform(0, 360));
}

inline double kernel(const Directions& d, const Vec3& r) {
  return std::max(0.0, dot(r, d.to_star)) * std::max(0.0, dot(r, d.to_observer));
}

}  // namespace palemap
