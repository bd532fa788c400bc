#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "palemap/core/estimate.h"

namespace palemap {

// A small box of axes.
struct AxisSample {
  Axis axis;  // Its centre.
  Axis size;
  double log_density = 0;  // Per solid angle.
  double probability = 0;
};

enum class LatticeStop { kResolved, kOutOfBudget };

struct AxisDistribution {
  std::vector<AxisSample> samples;  // Their probabilities sum to 1.
  AxisSurface surface;              // −2 ln(density) above its least value, every 5°.
  double log_mean = 0;              // Of the function over the isotropic prior.
  double highest = 0;               // Of the function.
  LatticeStop stop = LatticeStop::kResolved;
};

// log_likelihood(axis, worker) must be smooth, and defined a little beyond the range of ζ.
using LogLikelihood = std::function<double(const Axis&, int)>;

// The posterior under an isotropic prior. The function is evaluated on a 15° lattice and
// interpolated by cubics. A cell of the lattice is split while it may hold probability and its
// cubic is not yet good enough, so a peak of any width is resolved, and so is every mode,
// unless `most_evaluations` stops it. A spike that no node feels would be missed, so the cells
// round `known_peak` are split until their nodes come close to its value.
AxisDistribution explore_axes(const LogLikelihood& log_likelihood,
                              const Interval& obliquity_range_deg, int threads,
                              std::size_t most_evaluations = 5000,
                              const std::optional<Axis>& known_peak = {});

}  // namespace palemap
