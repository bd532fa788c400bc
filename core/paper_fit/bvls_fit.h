#pragma once

#include <vector>

#include "palemap/core/folding/outliers.h"
#include "palemap/core/paper_fit/axis_fit.h"

namespace palemap {

// The paper's method, from the unmixed epochs to the axis and one map for each surface. The fit is
// not constrained where the data break the method's assumptions, or a search stops short.
// `read` gives the exposures' lengths. `most_evaluations` limits each refinement of the axis.
Fit fit_bvls(const Target& target, const std::vector<Epoch>& epochs, const ExposureReader& read,
             const WarmStart& warm, int threads,
             int most_evaluations = LocalSearch().most_evaluations);

}  // namespace palemap
