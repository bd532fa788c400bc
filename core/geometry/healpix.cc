#include "palemap/core/geometry/healpix.h"

#include <healpix_base.h>

namespace palemap {

Columns healpix_points(int nside) {
  const Healpix_Base grid(nside, RING, SET_NSIDE);
  Columns points(grid.Npix(), 3);
  for (int pixel = 0; pixel < grid.Npix(); ++pixel) {
    const vec3 centre = grid.pix2vec(pixel);
    points[0][pixel] = centre.x;
    points[1][pixel] = centre.y;
    points[2][pixel] = centre.z;
  }
  return points;
}

int healpix_pixel(int nside, const Vec3& direction) {
  return Healpix_Base(nside, RING, SET_NSIDE).vec2pix({direction[0], direction[1], direction[2]});
}

SurfaceMap healpix_map(int nside) {
  const Healpix_Base grid(nside, RING, SET_NSIDE);
  SurfaceMap map{.healpix_nside = nside};
  for (int pixel = 0; pixel < grid.Npix(); ++pixel) {
    const pointing centre = grid.pix2ang(pixel);
    map.lat_deg.push_back(90 - degrees(centre.theta));
    map.lon_deg.push_back(degrees(centre.phi));
  }
  return map;
}

}  // namespace palemap
