#pragma once

#include "palemap/core/posterior/search/axis_lattice.h"
#include "palemap/core/posterior/search/start_queue.h"

namespace palemap {

// Solutions this far below the best, in the log, hold under 0.3 % of the probability each.
inline constexpr double kNegligiblePeak = 6;

struct AxisPosterior {
  std::vector<AxisSample> samples;  // Their probabilities sum to 1.
  std::vector<int> solution_of;     // For each sample.
  AxisSurface surface;
  LatticeStop stop = LatticeStop::kResolved;
};

// The posterior of the axis, summed over the solutions.
//
// Each solution's evidence is mapped over the sphere with its other parameters held. Near its peak
// that map is stretched, from the width that the peak has with them held to the width with them
// integrated out. Solutions that count the turns alike share the sphere: each takes the axes that
// are nearest to its peak. The log density is divided by the square of `widening`.
AxisPosterior axis_posterior(const PlanetModel& model, const std::vector<Solution>& solutions,
                             double widening, std::size_t most_evaluations, int threads);

}  // namespace palemap
