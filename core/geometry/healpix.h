#pragma once

#include "palemap/core/estimate.h"
#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/columns.h"

// HEALPix, in RING order.
namespace palemap {

// The unit vectors of the pixel centres, as three columns.
Columns healpix_points(int nside);

int healpix_pixel(int nside, const Vec3& direction);

// A map with its pixel centres and no layers.
SurfaceMap healpix_map(int nside);

}  // namespace palemap
