#include "palemap/core/forward/harmonic_rotation.h"

#include "palemap/core/infra/gauss_legendre.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {
namespace {

// The entries of one row of a matrix that are not zero.
struct SparseRow {
  std::vector<int> columns;
  std::vector<double> values;
};

struct QuarterTurn {
  std::vector<SparseRow> forward, back;
};

// The entries are ∫ Y_a(X r) Y_b(r) dΩ, with X (x, y, z) = (x, z, −y), by a rule that is exact.
QuarterTurn make_quarter_turn() {
  const int longitudes = 2 * kHighestDegree + 1, count = harmonic_count(kHighestDegree);
  Columns points((kHighestDegree + 1) * longitudes, 3), turned = points, weights(points.rows(), 1);
  int p = 0;
  for (const QuadratureNode& node : gauss_legendre(kHighestDegree + 1)) {
    for (int k = 0; k < longitudes; ++k, ++p) {
      const Vec3 r = unit_vector(degrees(std::asin(2 * node.x - 1)), 360.0 * k / longitudes);
      const Vec3 moved{r[0], r[2], -r[1]};
      for (int i = 0; i < 3; ++i) {
        points[i][p] = r[i];
        turned[i][p] = moved[i];
      }
      weights[0][p] = 4 * kPi * node.weight / longitudes;
    }
  }
  Columns before, after;
  evaluate_harmonics(points, kHighestDegree, before);
  evaluate_harmonics(turned, kHighestDegree, after);
  for (int h = 0; h < count; ++h) {
    multiply_elements(before[h], weights[0], weights.stride(), before[h]);
  }
  QuarterTurn turn{std::vector<SparseRow>(count), std::vector<SparseRow>(count)};
  for (int l = 0; l <= kHighestDegree; ++l) {
    const int first = l * l, size = 2 * l + 1;
    std::vector<double> block(size * size);
    dot_columns(after.pointers(first, size), before.pointers(first, size), points.stride(),
                block.data(), size);
    for (int k = 0; k < size * size; ++k) {
      if (std::abs(block[k]) < 1e-12) continue;
      const int a = first + k % size, b = first + k / size;
      turn.forward[a].columns.push_back(b);
      turn.forward[a].values.push_back(block[k]);
      turn.back[b].columns.push_back(a);
      turn.back[b].values.push_back(block[k]);
    }
  }
  return turn;
}

void multiply(const std::vector<SparseRow>& matrix, const Columns& in, int degree, int orders,
              Columns& out) {
  std::array<const double*, 2 * kHighestDegree + 1> sources{};
  for (int l = 0; l <= degree; ++l) {
    for (int m = -std::min(l, orders); m <= std::min(l, orders); ++m) {
      const SparseRow& row = matrix[harmonic_index(l, m)];
      for (std::size_t k = 0; k < row.columns.size(); ++k) sources[k] = in[row.columns[k]];
      double* result = out[harmonic_index(l, m)];
      std::fill_n(result, out.stride(), 0);
      add_columns({sources.data(), row.columns.size()}, row.values.data(), in.stride(), result);
    }
  }
}

// The cosine and sine of c, b and a. c comes from undoing the other two, so it holds at b = 0 too.
std::array<double, 6> euler_angles(const Rotation& rotation) {
  const auto& [x, z] = rotation;
  const double sin_b = std::sqrt(z[0] * z[0] + z[1] * z[1]), cos_b = z[2];
  const double cos_a = sin_b > 1e-12 ? z[0] / sin_b : 1, sin_a = sin_b > 1e-12 ? z[1] / sin_b : 0;
  const double cos_c = cos_b * (cos_a * x[0] + sin_a * x[1]) - sin_b * x[2];
  const double sin_c = cos_a * x[1] - sin_a * x[0];
  return {cos_c, sin_c, cos_b, sin_b, cos_a, sin_a};
}

}  // namespace

void HarmonicRotation::turn_about_z(int angle, int degree, int orders, Columns& functions) {
  const int stride = functions.stride();
  const double *cos = angles_[2 * angle], *sin = angles_[2 * angle + 1];
  std::copy_n(cos, stride, multiple_[0]);
  std::copy_n(sin, stride, multiple_[1]);
  for (int m = 1; m <= std::min(degree, orders); ++m) {
    for (int l = m; l <= degree; ++l) {
      rotate_elements(multiple_[0], multiple_[1], stride, functions[harmonic_index(l, m)],
                      functions[harmonic_index(l, -m)]);
    }
    rotate_elements(cos, sin, stride, multiple_[0], multiple_[1]);
  }
}

void HarmonicRotation::apply(std::span<const Rotation> rotations, const Columns& in, int degree,
                             int orders, Columns& out) {
  static const QuarterTurn quarter_turn = make_quarter_turn();
  const int rows = in.rows(), period = static_cast<int>(rotations.size());
  angles_.reshape(rows, 6);
  multiple_.reshape(rows, 2);
  for (int i = 0; i < period; ++i) {
    const std::array<double, 6> angles = euler_angles(rotations[i]);
    for (int row = i; row < rows; row += period) {
      for (int k = 0; k < 6; ++k) angles_[k][row] = angles[k];
    }
  }
  out.reshape(rows, harmonic_count(degree));
  between_.reshape(rows, harmonic_count(degree));
  std::copy_n(in[0], out.stride() * out.columns(), out[0]);
  turn_about_z(0, degree, degree, out);
  multiply(quarter_turn.back, out, degree, degree, between_);
  turn_about_z(1, degree, degree, between_);
  multiply(quarter_turn.forward, between_, degree, orders, out);
  turn_about_z(2, degree, orders, out);
}

// With a_m the cosine's coefficient plus i times the sine's, and ω± = ω_x ± i ω_y,
//     δa_m = i (m ω_z a_m − ½ up ω₋ a_(m+1) − ½ down ω₊ a_(m−1)),
// where `up` and `down` are the ladder operators' factors, times √2 where they link orders 0 and 1.
void turn_slightly(const Columns& turns, const Columns& in, int degree, int orders, Columns& out) {
  out.reset(in.rows(), in.columns());
  const double *x = turns[0], *y = turns[1], *z = turns[2];
  const int rows = in.rows();
  for (int l = 1; l <= degree; ++l) {
    const auto ladder = [l](int m) {
      return std::sqrt((m == 0 ? 2 : 1) * (l - m) * (l + m + 1)) / 2;
    };
    for (int m = 0; m <= std::min(l, orders); ++m) {
      const int above = std::min(l, m + 1), below = std::max(0, m - 1);
      const double up = ladder(m), down = m > 0 ? ladder(below) : 0, has_sine = below > 0 ? 1 : 0;
      const double *c = in[harmonic_index(l, m)], *s = in[harmonic_index(l, -m)];
      const double *c_up = in[harmonic_index(l, above)], *s_up = in[harmonic_index(l, -above)];
      const double *c_down = in[harmonic_index(l, below)], *s_down = in[harmonic_index(l, -below)];
      double *cos = out[harmonic_index(l, m)], *sin = out[harmonic_index(l, -m)];
#pragma omp simd
      for (int k = 0; k < rows; ++k) {
        cos[k] = -m * z[k] * s[k] + up * (x[k] * s_up[k] - y[k] * c_up[k]) +
                 down * (x[k] * has_sine * s_down[k] + y[k] * c_down[k]);
      }
      if (m == 0) continue;
#pragma omp simd
      for (int k = 0; k < rows; ++k) {
        sin[k] = m * z[k] * c[k] - up * (x[k] * c_up[k] + y[k] * s_up[k]) -
                 down * (x[k] * c_down[k] - y[k] * has_sine * s_down[k]);
      }
    }
  }
}

}  // namespace palemap
