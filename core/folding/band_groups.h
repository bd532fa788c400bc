#pragma once

#include <vector>

#include "palemap/core/target.h"

namespace palemap {

// The bands' indices in at most `most` groups of nearly equal size. Where bands have to share a
// group they are neighbours: in wavelength if every band gives one, and otherwise in the list.
std::vector<std::vector<int>> band_groups(const Target& target, int most);

}  // namespace palemap
