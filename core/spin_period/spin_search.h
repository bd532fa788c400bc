#pragma once

#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/exposure.h"
#include "palemap/core/posterior/model/rate_prior.h"

namespace palemap {

// The apparent period comes first, and needs no model of the planet. It differs from the sidereal
// one by up to a turn in an orbit, and leaves the count of turns between visits open. The
// posterior's evidence decides both, each candidate with its own best axis. docs/period.md has the
// method.
SpinSearch find_spin_period(const Target& target, const std::vector<Exposure>& exposures,
                            int threads);

// The prior with which the posterior fits the rate of a period that was found: that of the apparent
// period. The posterior sums over all counts of turns within its reach.
RatePrior rate_prior_of(const Target& target, const SpinSearch& search);

// The probability of the aliases beyond that reach, or too far from the period for its blocks.
double probability_beyond_reach(const Target& target, const SpinSearch& search);

// Marks the period as ambiguous if the posterior's own, in hours, lies far outside its error. One
// of the two searches has then missed a peak. Returns whether it does.
bool add_rival_period(double hours, SpinSearch& search);

// For a period at which the posterior finds no lasting pattern. The search has the best of many
// rates, so a pattern that is barely detected there may be chance.
void withdraw_period(SpinSearch& search);

// The width of the bins in which exposures are averaged while the period is not known.
double search_bin_days(const Target& target);

}  // namespace palemap
