#pragma once

#include <vector>

#include "palemap/core/posterior/model/planet_model.h"

namespace palemap {

// Where to start climbing: the local maxima of the evidence on a grid of axes, 15° apart, and of
// the spin rates within the hypothesis's reach, highest first. All else is that of the guess
// that does best there.
std::vector<Parameters> scan_for_peaks(const PlanetModel& model,
                                       const std::vector<Parameters>& guesses, std::size_t most,
                                       int threads);

}  // namespace palemap
