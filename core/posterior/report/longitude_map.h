#pragma once

#include "palemap/core/posterior/data/blocks.h"

namespace palemap {

// The apparent albedo in each band against the longitude that faces the observer, from the block
// that measures the spin best. Longitude 0 faces the observer in the middle of that block, unless
// the log gives the longitudes. The series must hold a sample.
LongitudeMap longitude_map_of(const Target& target, const Series& series, double turns_per_day);

}  // namespace palemap
