#pragma once

#include <vector>

#include "palemap/core/folding/series.h"

// The planner's unit of observation: a run of exposures that is short beside the orbit.
namespace palemap {

// The orders of the spin that the planner counts on.
inline constexpr int kPlannedOrders = 4;

// In this share of an orbit the view of the planet changes little.
inline constexpr double kLongestStretchOrbits = 1.0 / 24;

struct ObservedStretch {
  double days = 0;  // Its middle, since the epoch.
  double length_days = 0;
  double smear_days = 0;       // The length of one exposure.
  std::vector<double> weight;  // For each band, 1/σ² of its mean apparent albedo.
  int first_sample = 0;        // In the series; a stretch that is still to come has none.
  int samples = 0;
};

// Cuts a series at its gaps, and wherever a stretch would be too long.
std::vector<ObservedStretch> cut_into_stretches(const Series& series, double orbit_days);

// The share of a stretch's weight that goes to each order of the spin, counted from 1 at index 0.
// It is 1 for a whole number of turns in short exposures. Less than a turn cannot tell the orders
// apart, and an exposure of s turns keeps sinc²(m π s) of order m.
std::array<double, kPlannedOrders> order_efficiency(double turns, double smear_turns);

// sin(π x) / (π x)
double sinc_of_turns(double x);

}  // namespace palemap
