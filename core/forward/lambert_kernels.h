#pragma once

#include <array>
#include <vector>

#include "palemap/core/infra/columns.h"

// Lambert's kernel over many points at once, in vector instructions. s points to the star and o to
// the observer.
namespace palemap {

// out = max(0, r·s) max(0, r·o) for the unit vectors r in the three columns of `points`.
void kernel_at_points(const Columns& points, const std::array<double, 3>& s,
                      const std::array<double, 3>& o, double* out);

// A product rule over a grid of sectors and rings, with `order` nodes each way in every pixel.
struct PixelQuadrature {
  int order = 0;
  std::vector<float> cos_lon, sin_lon, lon_weight;  // [sector · order + node]
  std::vector<float> tan_lat, lat_weight;           // [ring · order + node], with cos³(lat)
};

// Integrates the kernel over each pixel, for every row. `directions` has six columns: s, then o.
// Scaling a row's s scales its result. Single precision is far finer than the quadrature.
void integrate_kernel(const BasicColumns<float>& directions, const PixelQuadrature& rule,
                      Columns& out);

}  // namespace palemap
