#pragma once

#include <vector>

#include "palemap/core/estimate.h"

// The light curve averaged over the spin, phase by phase. For a fixed Lambertian map it depends
// only on each surface's mean cover at each latitude, so it tests the paper's assumptions.
namespace palemap {

struct EpochRange {
  int first = 0;
  int end = 0;
};

// The runs of epochs that share an orbit and an orbit bin.
std::vector<EpochRange> phases_of(const std::vector<Epoch>& epochs);

// The tests of the paper's assumptions use its grid, whichever the target's map has.
Target with_papers_grid(Target target);

struct PhaseMeansFit {
  double chi2 = 0;
  int count = 0;        // Of means: one for each phase and band that was seen all round the spin.
  double rms_miss = 0;  // Of the means about the fit, as a fraction of theirs.
};

// The best fit to the means by covers that are not negative, and whose sum is the same at all
// latitudes and within 10 % of 1. Throws BvlsFailure.
PhaseMeansFit fit_phase_means(const Target& target, const std::vector<Epoch>& epochs,
                              const Axis& axis);

}  // namespace palemap
