#pragma once

#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/exposure.h"

namespace palemap {

// The periodogram gives the light curve's period to a few cycles per orbit, but not which overtone
// it is, nor the sidereal period, which differs by about one. The evidence decides both, each
// candidate with its own best axis.
SpinSearch find_spin_period(const Target& target, const std::vector<Exposure>& exposures,
                            int threads);

}  // namespace palemap
