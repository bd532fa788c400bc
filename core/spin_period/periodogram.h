#pragma once

#include <vector>

#include "palemap/core/exposure.h"

namespace palemap {

struct PeriodogramPeak {
  double turns_per_day = 0;
  double significance = 0;  // In σ above the neighbouring frequencies.
};

struct PeakList {
  std::vector<PeriodogramPeak> peaks;  // Those that noise cannot explain, strongest first.
  double resolution_per_day = 0;
};

// Looks for the spin and its first overtones in the ground's colours. The light curve changes
// shape round the orbit, so the power is summed over stretches of about a twelfth of it.
PeakList periodogram(const Target& target, const std::vector<Exposure>& exposures,
                        const Interval& turns_per_day);

// The frequencies up to `highest` at which these times, in order, nearly repeat, strongest first.
// Exposures at such times can hardly tell a spin from one that is so much faster or slower.
std::vector<double> cadence_frequencies(const std::vector<double>& times, double highest_per_day);

inline constexpr int kSpinOvertones = 3;

}  // namespace palemap
