#pragma once

#include <vector>

#include "palemap/core/planning/slot_costs.h"

namespace palemap {

struct SlotChoice {
  std::vector<int> slots;  // Ascending.
  bool converged = false;  // A whole round moved no visit. Otherwise the rounds ran out.
};

// `visits` of the `count` slots, spread evenly.
std::vector<int> even_slots(int count, int visits);

// Moves each visit in turn to the free slot of least cost, for a few rounds. The result never
// costs more than `start`. With many visits, each tries only a share of the slots in a round.
SlotChoice improve_slots(const SlotCosts& costs, int count, std::vector<int> start);

}  // namespace palemap
