#pragma once

#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/target.h"

// What the paper's design matrix can and cannot see (its Appendix B).
namespace palemap {

// Singular values below this count as zero, as in the paper.
inline constexpr double kNullSingularValue = 1e-4;

struct DesignSpectrum {
  std::vector<double> singular_values;  // One for each pixel, largest first.
  // The unit null vectors, as the layers "null_1", "null_2", ... in the same order.
  SurfaceMap null_vectors;
};

// For one orbit of unweighted epochs at the starts of the bins, as in the paper. Only the orbit,
// the epoch and the stack and map settings of the target are read. Throws InvalidInput for a grid
// past the limits.
DesignSpectrum design_spectrum(const Target& target, const Axis& axis);

}  // namespace palemap
