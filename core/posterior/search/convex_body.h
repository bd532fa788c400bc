#pragma once

#include "palemap/core/posterior/search/selection.h"

namespace palemap {

// Whether the data are of the kind that asteroids give.
inline bool may_have_any_shape(const Target& target) {
  return target.geometry == Geometry::kVectors && target.flux_unit == FluxUnit::kRelative;
}

// A convex body of one colour has the light curve of a sphere whose map is the area of its faces
// that point each way (Russell 1906). That map is far from Gaussian: it has tall peaks and is never
// negative. A Gaussian map finds the poles, but can fit a mirror pole with areas below zero.
//
// So for such data, with no weather or seasons, this fits each rival solution again with the
// exponential of a Gaussian map, as Kaasalainen & Torppa (2001) do, to every sample of the best
// measured band. It sets their log_correction so that their odds are those of that fit's evidence,
// and sorts them. The peaks and their errors stay as they were.
void weigh_as_convex_bodies(const PlanetModel& model, const Series& series, Selection& selection,
                            int threads);

}  // namespace palemap
