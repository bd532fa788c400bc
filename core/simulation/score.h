#pragma once

#include "palemap/core/estimate.h"

namespace palemap {

// Pearson's r between the land of a true map, over its seen pixels, and that of the nearest pixel
// of an estimated one. Zero if either is uniform.
double land_correlation(const SurfaceMap& truth, const SurfaceMap& estimate);

}  // namespace palemap
