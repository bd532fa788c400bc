#include "palemap/core/forward/harmonics.h"

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {

void evaluate_harmonics(const Columns& points, int degree, Columns& out) {
  const int count = points.rows(), stride = points.stride();
  out.reshape(count, harmonic_count(degree));
  const double *x = points[0], *y = points[1], *z = points[2];
  std::fill_n(out[0], count, 1 / std::sqrt(4 * kPi));
  for (int m = 0; m <= degree; ++m) {
    if (m > 0) {
      // Y_mm ∝ (x + i y)^m
      const double factor = std::sqrt((m == 1 ? 2 : 1) * (2 * m + 1) / (2.0 * m));
      double *cos = out[harmonic_index(m, m)], *sin = out[harmonic_index(m, -m)];
      const double* last_cos = out[harmonic_index(m - 1, m - 1)];
      const double* last_sin = out[harmonic_index(m - 1, 1 - m)];
      for (int p = 0; p < stride; ++p) {
        cos[p] = factor * last_cos[p];
        sin[p] = m == 1 ? 0 : factor * last_sin[p];
      }
      rotate_elements(x, y, stride, cos, sin);
    }
    for (int l = m + 1; l <= degree; ++l) {
      const auto ratio = [m](int n) { return std::sqrt((4.0 * n * n - 1) / (n * n - m * m)); };
      const double a = ratio(l), b = l > m + 1 ? a / ratio(l - 1) : 0;
      for (int signed_m = m; signed_m >= -m; signed_m -= std::max(1, 2 * m)) {
        double* next = out[harmonic_index(l, signed_m)];
        const double* last = out[harmonic_index(l - 1, signed_m)];
        const double* before = out[harmonic_index(std::max(m, l - 2), signed_m)];
#pragma omp simd
        for (int p = 0; p < stride; ++p) next[p] = a * z[p] * last[p] - b * before[p];
      }
    }
  }
}

}  // namespace palemap
