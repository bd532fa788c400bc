#pragma once

#include <vector>

#include "palemap/core/folding/series.h"

namespace palemap {

// The series, made small enough to draw: at most 400 points a band, against Julian date. More than
// 8 bands are averaged in 8 groups of neighbours, each named "first–last". A point never spans a
// gap between visits, unless there are more than 400 visits. Bands with no data are left out.
std::vector<Photometry> binned_photometry(const Target& target, const Series& series);

}  // namespace palemap
