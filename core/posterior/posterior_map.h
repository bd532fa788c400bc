#pragma once

#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/posterior/evidence.h"

namespace palemap {

// Sets the fit's map and predictions from the model at `axis`, and the epochs' cloud cover.
//
// The map is the mean over `draws` of the axis, and its error includes their scatter; without
// draws it is that at `axis`. The variance at one axis is multiplied by `variance_scale`.
void add_posterior_map(const Target& target, const Observations& observations,
                       const GaussianModel& model, const Axis& axis, const std::vector<Axis>& draws,
                       double variance_scale, std::vector<Epoch>& epochs, Fit& fit);

}  // namespace palemap
