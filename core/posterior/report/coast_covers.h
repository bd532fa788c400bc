#pragma once

#include "palemap/core/posterior/report/fitted_planet.h"
#include "palemap/core/surfaces/coasts.h"

namespace palemap {

// Replaces the land of fit.map by that of a posterior with coasts, and shares the land and the rest
// among their surfaces as before. Of found surfaces, all but the darkest are taken for land. Where
// there is no land to map, or the chains do not converge, it only adds a warning.
void add_coast_covers(const FittedPlanet& planet, std::vector<Epoch> epochs,
                      const CoastSampling& sampling, Fit& fit);

}  // namespace palemap
