#pragma once

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/target.h"

// Time scales and Earth's position, from ERFA. Times are Julian dates.
namespace palemap {

// TDB less a time in this scale. TT is taken for TDB, from which it differs by under 2 ms. UTC is
// taken for International Atomic Time before 1960, and has no leap seconds beyond ERFA's table.
double tdb_ahead_days(TimeScale scale, double time);

// From the Solar System's barycentre, in the ICRS. It is good to 2 ms of light's travel.
Vec3 earth_position_au(double time);

}  // namespace palemap
