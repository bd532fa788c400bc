#pragma once

#include "palemap/core/posterior/report/fitted_planet.h"

namespace palemap {

// Sets fit.albedo; fit.map, from the target's surfaces or from found ones; and the land that this
// map predicts in each epoch.
void add_maps(const FittedPlanet& planet, const Series& series, std::uint32_t seed,
              std::vector<Epoch>& epochs, Fit& fit);

}  // namespace palemap
