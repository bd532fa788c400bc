#pragma once

#include "palemap/core/infra/columns.h"

// Real orthonormal spherical harmonics. Y_lm has the index l² + l + m, and holds cos(m φ) for
// m > 0 and sin(|m| φ) for m < 0, so the harmonics up to a lower degree come first.
namespace palemap {

constexpr int harmonic_count(int degree) { return (degree + 1) * (degree + 1); }
constexpr int harmonic_index(int l, int m) { return l * l + l + m; }

// One column for each harmonic, at the unit vectors in the three columns of `points`.
void evaluate_harmonics(const Columns& points, int degree, Columns& out);

}  // namespace palemap
