#pragma once

#include <vector>

#include "palemap/core/target.h"

namespace palemap {

// One orbit that stands for the samples of an orbit fit, with its periastron nearest to `epoch`.
//
// Near e = 0 the samples of ω and of the time of periastron each run all round the orbit, and only
// their combination is known. So the medians are those of P, i, e cos ω, e sin ω and the mean
// longitude at the epoch, L = ω + 360° (epoch − periastron time) / P. Astrometry alone leaves two
// modes 180° apart in L; the medians are then those of the larger one.
//
// There must be at least one sample.
OrbitSample orbit_centre(const std::vector<OrbitSample>& samples, double epoch);

}  // namespace palemap
