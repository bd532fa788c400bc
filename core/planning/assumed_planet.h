#pragma once

#include "palemap/core/posterior/search/inference.h"
#include "palemap/core/simulation/simulation.h"

// What a forecast assumes of a planet that no log has shown yet: the posterior's fit to a simulated
// one. So the planner has no planet model of its own.
namespace palemap {

// Earth without its seasons and its Moon. The cloud cover defaults to Earth's, or to 0 if the
// target has surfaces and none is cloud.
Simulation usual_planet(const Target& target, std::optional<double> cloud_cover);

// The fit to a clear view of that planet in these bands. The simulation's orbit, spin and
// observations play no part. Each further orbit takes as long again, and averages more weather
// away.
Inference fitted_in_clear_view(Simulation planet, const std::vector<Band>& bands, int orbits,
                               int threads);

}  // namespace palemap
