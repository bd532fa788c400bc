#pragma once

#include <vector>

#include "palemap/core/folding/series.h"

namespace palemap {

// The samples of each block, with the blocks in order of their first samples.
//
// A gap ends a block. An unbroken run is cut into equal arcs of about 15° of the orbit, or longer
// ones where that would leave less than a turn and a half or a dozen samples. With geometry per
// exposure, samples whose views differ by over 10° are kept apart. With vectors, a block lasts
// until the star or the observer has moved by 15°, and takes in the nights of about two weeks.
std::vector<std::vector<int>> cut_into_blocks(const Target& target, const Series& series,
                                              double turns_per_day);

// Whether the run is so long that each block takes in several orbits. Such blocks are right only
// at a rate that keeps its phase over those orbits.
bool joins_orbits(const Target& target, const Series& series, double turns_per_day);

// The view with the planet turned so that the observer is at longitude 0.
Directions from_observers_meridian(const Directions& directions);

}  // namespace palemap
