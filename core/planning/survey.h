#pragma once

#include <optional>
#include <string>
#include <vector>

#include "palemap/core/simulation/simulation.h"

// What simulated observations would give, from a rehearsal of each in place of a full solve.
namespace palemap {

// proto/palemap/v1/plan.proto documents the fields.
struct Outcome {
  std::string refusal;
  bool constrained = false;
  std::optional<double> obliquity_miss_deg, obliquity_error_deg, axis_miss_deg;
  std::optional<double> period_miss_percent, period_error_percent;
  std::optional<double> glint_log_bayes_factor;
};

// One for each simulation, with its own orbit, spin, star, telescope and visits. All have the
// ground, air and weather of the first, which must have the same bands. Throws InvalidInput
// otherwise.
std::vector<Outcome> survey(const std::vector<Simulation>& simulations, int threads);

}  // namespace palemap
