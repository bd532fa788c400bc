#pragma once

#include "palemap/core/posterior/report/fitted_planet.h"

namespace palemap {

// The land that a map of covers shows in each epoch. Where the target has a cloud surface, the
// clouds that lie over that ground are fitted to each epoch's albedos, and set its `cloud`.
std::vector<double> predict_land(const Target& target, const PlanetViews& views,
                                 const SurfaceMap& covers, std::vector<Epoch>& epochs);

}  // namespace palemap
