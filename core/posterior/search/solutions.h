#pragma once

#include "palemap/core/posterior/search/start_queue.h"

// Which starting points go into the queue. Every list of solutions is best first.
namespace palemap {

// The peaks of the rough model, for each of the target's orbits and the model's rate.
std::vector<Solution> rough_solutions(const PlanetModel& model, int threads);

// The same in two steps. The first climbs once, from the top of a scan with the priors' own guess.
Solution first_solution(const PlanetModel& model, int threads);
std::vector<Solution> rough_solutions(const PlanetModel& model, const Solution& first, int threads);

// The peaks of the rough model that may beat `given`, which is one under another orbit or rate.
// Without `anywhere`, only the peak nearest to the given one is looked for.
std::vector<Solution> rival_solutions(const PlanetModel& model, const Solution& given,
                                      bool anywhere, int threads);

// A queue that has climbed on with these features from each of the solutions that may still matter.
StartQueue refined(const PlanetModel& model, const std::vector<Solution>& solutions,
                   const Features& features, int threads);

// The peaks near one that was found in nearly the same data.
StartQueue followed(const PlanetModel& model, const Solution& earlier, int threads);

// Adds the peaks that the rough model hides on a planet with weather or strong seasons. The queue
// must have every effect.
void add_hidden_peaks(const PlanetModel& model, StartQueue& queue);

bool has_weather(const PlanetModel& model, const Solution& solution);
bool has_strong_seasons(const PlanetModel& model, const Solution& solution);

// Whether its weather or its seasons are so strong that the rough model can miss peaks.
bool may_hide_peaks(const PlanetModel& model, const Solution& solution);

}  // namespace palemap
