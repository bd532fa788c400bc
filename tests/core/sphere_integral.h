#pragma once

#include <cmath>

#include "palemap/core/forward/reflection.h"
#include "palemap/core/geometry/sphere.h"

namespace palemap {

// ∫ kernel dΩ by the midpoint rule, over the lune that is lit and seen at this phase angle.
template <class Kernel>
double sphere_integral(double phase_deg, const Kernel& kernel, int steps = 200) {
  const double phase = radians(phase_deg), width = kPi - phase;
  double sum = 0;
  for (int i = 0; i < steps; ++i) {
    const double lon = phase - kPi / 2 + width * (i + 0.5) / steps;
    const double to_star = std::cos(lon - phase), to_observer = std::cos(lon);
    for (int j = 0; j < steps; ++j) {
      const double cos_lat = std::cos(kPi / 2 * (j + 0.5) / steps);
      sum += cos_lat * kernel(Cosines{cos_lat * to_star, cos_lat * to_observer, std::cos(phase)});
    }
  }
  return sum * width * kPi / steps / steps;
}

}  // namespace palemap
