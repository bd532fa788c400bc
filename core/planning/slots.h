#pragma once

#include <vector>

#include "palemap/core/target.h"

// The times among which a plan chooses.
namespace palemap {

// The same times in order, with those that touch or overlap joined.
std::vector<Interval> merged(std::vector<Interval> windows);

// How many visits of this length the windows hold. They must not overlap.
double room_for_visits(const std::vector<Interval>& windows, double visit_days);

// Visits that do not overlap, in order of time and spread over the windows: about `wanted`, or as
// many as fit. Where there is slack their spacing is uneven, since an even one has exact aliases.
std::vector<Interval> visit_slots(const std::vector<Interval>& windows, double visit_days,
                                  int wanted);

}  // namespace palemap
