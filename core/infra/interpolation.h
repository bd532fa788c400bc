#pragma once

#include <array>

namespace palemap {

using Four = std::array<double, 4>;

// The weights of the values at −1, 0, 1 and 2 in the cubic through them.
inline Four cubic_weights(double t) {
  return {-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2, -(t + 1) * t * (t - 2) / 2,
          (t + 1) * t * (t - 1) / 6};
}

}  // namespace palemap
