#pragma once

#include <array>

namespace palemap {

using Four = std::array<double, 4>;

// The weights of the values at −1, 0, 1 and 2 in the cubic through them.
inline Four cubic_weights(double t) {
  return {-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2, -(t + 1) * t * (t - 2) / 2,
          (t + 1) * t * (t - 1) / 6};
}

// Their derivatives.
inline Four cubic_slopes(double t) {
  return {(-3 * t * t + 6 * t - 2) / 6, (3 * t * t - 4 * t - 1) / 2, (-3 * t * t + 2 * t + 2) / 2,
          (3 * t * t - 1) / 6};
}

}  // namespace palemap
