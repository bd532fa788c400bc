#pragma once

#include "palemap/v1/estimate.pb.h"

namespace palemap {

// An estimate as a history lists it: the verdicts and the numbers, without the lists that grow with
// the epochs, the pixels or the bands.
v1::Estimate summary_of(v1::Estimate estimate);

}  // namespace palemap
