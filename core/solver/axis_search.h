#pragma once

#include <functional>
#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/solver/local_search.h"

// Minimising a function of the spin axis, with ζ inside a range and Θs on the circle.
namespace palemap {

struct AxisValue {
  Axis axis;
  double value = 0;
};

using AxisFunction = std::function<double(const Axis&)>;

// A grid with both ends of the range, and steps no wider than those given. The values are unset.
AxisSurface axis_grid(const Interval& obliquity_range_deg, double obliquity_step_deg,
                      double theta_s_step_deg);

// The axis of delta_chi2[node].
Axis axis_at(const AxisSurface& surface, std::size_t node);

// The value, mirrored at the ends of the range until it lies inside.
double reflect(double value, const Interval& range);

// The grid's nodes that no neighbour lies below, lowest first, and at least 10° apart.
std::vector<AxisValue> local_minima(const AxisSurface& surface, std::size_t most);

struct AxisMinimum : AxisValue {
  LocalStop stop = LocalStop::kConverged;
};

// Nelder–Mead. A step past an end of the range is reflected, so the simplex cannot flatten there.
AxisMinimum refine_axis(const AxisFunction& function, const Interval& obliquity_range_deg,
                        const Axis& start, double step_deg, double tolerance_deg,
                        int most_evaluations = LocalSearch().most_evaluations);

}  // namespace palemap
