#pragma once

#include <vector>

#include "palemap/core/paper_fit/axis_fit.h"

namespace palemap {

// The paper's method, from the unmixed epochs to the axis and one map for each surface.
Fit fit_bvls(const Target& target, const std::vector<Epoch>& epochs, const WarmStart& warm,
             int threads);

}  // namespace palemap
