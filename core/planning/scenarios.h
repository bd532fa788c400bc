#pragma once

#include <optional>
#include <vector>

#include "palemap/core/estimate.h"

// Planets that agree with what is known so far. A plan has to serve them all.
namespace palemap {

struct Scenario {
  Target target;  // With an exact orbit, and a spin period.
  Axis axis;
  bool has_sea = false;
};

// The best value of the spin rate so far, in turns a day.
struct KnownRate {
  double per_day = 0;
  double error_per_day = 0;  // 0 for a period that was given as exact.
};
std::optional<KnownRate> known_rate(const Target& target, const Estimate& estimate);

// Equally likely ones, and the same on every call. The axes follow the estimate's posterior, or are
// even over the sphere while there is none. The orbits follow the target's errors or samples. A
// period that is unknown is even in its logarithm over the range to search. The odds of a sea
// are the posterior's Bayes factor for glint, or even.
std::vector<Scenario> draw_scenarios(const Target& target, const Estimate& estimate, int count);

}  // namespace palemap
