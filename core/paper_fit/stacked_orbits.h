#pragma once

#include <vector>

#include "palemap/core/estimate.h"

namespace palemap {

// The weighted means of the epochs that share an orbit bin and a spin bin, as epochs of orbit 0.
// They show a fixed map the same way, so a search for the axis needs no more rows for many orbits
// than for one. Epochs with no areas are left out, and of the areas only `land` is averaged.
std::vector<Epoch> stacked_orbits(const Target& target, const std::vector<Epoch>& epochs);

}  // namespace palemap
