#pragma once

#include "palemap/core/simulation/simulation.h"

namespace palemap {

// The simulation's target with its true period. Throws InvalidInput for settings that cannot work.
Target true_target(const Simulation& simulation);

}  // namespace palemap
