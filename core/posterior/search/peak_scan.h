#pragma once

#include <vector>

#include "palemap/core/posterior/model/planet_model.h"

namespace palemap {

// The centres of HEALPix pixels, within the model's range of obliquities; or only the held axis.
std::vector<Axis> grid_axes(const PlanetModel& model, const Axis& held, int nside);

// Where to start climbing: the local maxima of the evidence over these axes and the spin rates
// within the hypothesis's reach, highest first. All else is that of the guess that does best there.
std::vector<Parameters> scan_for_peaks(const PlanetModel& model, const std::vector<Axis>& axes,
                                       const std::vector<Parameters>& guesses, std::size_t most,
                                       int threads);

}  // namespace palemap
