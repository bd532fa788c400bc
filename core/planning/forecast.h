#pragma once

#include <vector>

#include "palemap/core/planning/goal.h"
#include "palemap/core/planning/rehearsal.h"

namespace palemap {

// Sums up the rehearsals of one schedule.
Forecast forecast_of(const Outlook& outlook, Goal goal, const std::vector<Rehearsal>& rehearsals);

// The mean log of their errors, with kCostOfFailure for each that gives no sure and right axis.
// Lower is better.
double loss_of(Goal goal, const std::vector<Rehearsal>& rehearsals);

// A failed fit counts as an error that is larger by e to this power: 37° in place of 5°.
inline constexpr double kCostOfFailure = 2;

// A Gaussian of this width in each direction misses by a median 90°, as a blind guess does.
inline constexpr double kBlindAxisRadians = kPi / 2 / 1.1774;

}  // namespace palemap
