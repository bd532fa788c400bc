#pragma once

#include <string>
#include <vector>

#include "palemap/core/invalid_input.h"
#include "palemap/core/simulation/simulation.h"

// Exposures with one albedo in every band, for tests that work their results out by hand.
namespace palemap {

inline Target albedo_target() {
  Target target = simulated_target({});
  target.flux_unit = FluxUnit::kApparentAlbedo;
  return target;
}

inline Exposure flat(double days, double albedo, double error) {
  return {.time = Simulation().epoch + days,
          .flux = std::vector(4, albedo),
          .error = std::vector(4, error)};
}

template <class Call>
std::string refused_field(const Call& call) {
  try {
    call();
  } catch (const InvalidInput& error) {
    return error.field();
  }
  return "nothing";
}

}  // namespace palemap
