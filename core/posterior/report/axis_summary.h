#pragma once

#include <vector>

#include "palemap/core/posterior/search/axis_lattice.h"

namespace palemap {

// The axis is constrained when this much of the probability lies within this angle of it.
inline constexpr double kConstrainedProbability = 0.9;
inline constexpr double kConstrainedAngleDeg = 30;
// A separate mode beyond that angle would make the quoted axis wrong by many times its error.
inline constexpr double kMostInDistantMode = 0.02;

struct AxisSummary {
  Axis axis;               // The medians of the likeliest mode.
  Credible obliquity_deg;  // The shortest intervals, over all modes.
  Credible theta_s_deg;
  std::vector<Mode> modes;  // Those with 1 % or more, likeliest first.
};

// Two peaks are separate modes when the pass between them lies well below the lower one.
AxisSummary summarise(const std::vector<AxisSample>& samples);

// The probability that the axis lies within an angle of this one.
double probability_near(const std::vector<AxisSample>& samples, const Axis& axis, double angle_deg);

}  // namespace palemap
