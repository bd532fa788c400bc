#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "palemap/daemon/pipeline/stream.h"

namespace palemap::daemon {

using ExposureTest = std::function<bool(const ExposureId&, const v1::StoredExposure&)>;

// How many of the arriving exposures count the same light as a stored one, or as an earlier one of
// themselves: one of their source, in a band of theirs, for over a tenth of the shorter's length.
// Stored ones that are `leaving` do not count.
std::uint32_t count_overlaps(const Snapshot& snapshot, const Stream& stream,
                             const std::vector<const Exposure*>& arriving,
                             const ExposureTest& leaving = {});

}  // namespace palemap::daemon
