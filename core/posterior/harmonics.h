#pragma once

#include <vector>

#include "palemap/core/geometry/viewing.h"
#include "palemap/core/infra/columns.h"
#include "palemap/core/infra/gauss_legendre.h"

// Real orthonormal spherical harmonics. Y_lm has the index l² + l + m, and holds cos(m φ) for
// m > 0 and sin(|m| φ) for m < 0, so the harmonics up to a lower degree come first.
namespace palemap {

constexpr int harmonic_count(int degree) { return (degree + 1) * (degree + 1); }
constexpr int harmonic_index(int l, int m) { return l * l + l + m; }

// One column for each harmonic, at the unit vectors in the three columns of `points`.
void evaluate_harmonics(const Columns& points, int degree, Columns& out);

// ∫ W Y_lm dΩ for the weight W = K / N(α). Not thread-safe.
class KernelHarmonics {
 public:
  explicit KernelHarmonics(int degree);
  const std::vector<double>& of(const Directions& directions);

 private:
  int degree_;
  std::vector<QuadratureNode> nodes_;
  Columns points_, weights_, harmonics_;
  std::vector<double> result_;
};

// Takes functions' coefficients from one frame to another. Not thread-safe.
class HarmonicRotation {
 public:
  explicit HarmonicRotation(int degree);

  // Each row of `in` is a function. Its coefficients in the frame with the axes x, y and n go to
  // the same row of `out`.
  void apply(const SpinFrame& frame, const Columns& in, Columns& out);

 private:
  int degree_;
  Columns points_, weighted_, turned_points_, turned_;
  std::vector<double> matrix_;
};

}  // namespace palemap
