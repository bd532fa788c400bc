#include "palemap/core/paper_fit/spectrum.h"

#include "palemap/core/checks.h"
#include "palemap/core/folding/stacks.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/paper_fit/design_matrix.h"

namespace palemap {

DesignSpectrum design_spectrum(const Target& target, const Axis& axis) {
  check_grids(target.stack, target.map);
  check_range("obliquity_deg", axis.obliquity_deg, 0, 180);
  check_range("theta_s_deg", axis.theta_s_deg, -360, 360);
  const Target geometry{
      .epoch = target.epoch, .orbit = target.orbit, .stack = target.stack, .map = target.map};
  std::vector<DesignRow> rows;
  for (int phase = 0; phase < geometry.stack.orbit_bins; ++phase) {
    for (int bin = 0; bin < geometry.stack.spin_bins; ++bin) {
      rows.push_back(design_row(
          geometry, {.time = phase_start(geometry, phase),
                     .spin_phase = static_cast<double>(bin) / geometry.stack.spin_bins}));
    }
  }
  // The kink at the terminator makes the quadrature converge slowly, and its error must lie well
  // below kNullSingularValue.
  DesignMatrix design(geometry, 24);
  const Columns& matrix = design.build(rows, axis);

  // From GᵀG the singular values are good to 1e-8, which is finer than G.
  const int pixels = matrix.columns();
  Eigen::MatrixXd gram(pixels, pixels);
  dot_columns_symmetric(matrix.pointers(), matrix.pointers(), matrix.stride(), gram.data(), pixels);
  const SymmetricEigen eigen = symmetric_eigen(gram);

  DesignSpectrum spectrum{.null_vectors = design.empty_map()};
  auto& layers = spectrum.null_vectors.layers;
  for (int k = pixels - 1; k >= 0; --k) {
    spectrum.singular_values.push_back(std::sqrt(std::max(0.0, eigen.values[k])));
    if (spectrum.singular_values.back() >= kNullSingularValue) continue;
    const double* vector = eigen.vectors.col(k).data();
    layers["null_" + std::to_string(layers.size() + 1)].value.assign(vector, vector + pixels);
  }
  return spectrum;
}

}  // namespace palemap
