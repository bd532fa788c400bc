#pragma once

#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/forward/lambert_kernels.h"
#include "palemap/core/geometry/viewing.h"
#include "palemap/core/infra/gauss_legendre.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {

// Where one epoch was seen from, and the factor on its row.
struct DesignRow {
  Directions directions;  // In the orbit's frame; in the planet's, for geometry per exposure.
  double cos_spin = 1;
  double sin_spin = 0;
  double scale = 1;  // Includes 1 / N(α).
};

DesignRow design_row(const Target& target, const Epoch& epoch);

// The paper's G_ij = ∫ W_i dΩ over pixel j. Pixel (sector · rings + ring) belongs to a grid of
// equal-area rings over the latitudes that can be seen, so the grid moves with the axis.
// Keeps its memory between axes. Not thread-safe.
class DesignMatrix {
 public:
  // `order` is the number of Gauss nodes each way in a pixel, at most 32; 0 chooses it.
  explicit DesignMatrix(const Target& target, int order = 0);

  // The axis is ignored where the geometry is given per exposure.
  const Columns& build(const std::vector<DesignRow>& rows, const Axis& axis);

  // Of the last build.
  const Columns& matrix() const { return matrix_; }
  SurfaceMap empty_map() const;

 private:
  void place_rings(double south_z, double north_z);

  MapSettings grid_;
  bool has_axis_;
  Vec3 first_star_;
  std::vector<QuadratureNode> nodes_;
  std::vector<double> ring_edges_z_;  // From north to south.
  PixelQuadrature rule_;
  BasicColumns<float> directions_;
  Columns matrix_;
};

}  // namespace palemap
