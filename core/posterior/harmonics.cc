#include "palemap/core/posterior/harmonics.h"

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

KernelHarmonics::KernelHarmonics(int degree)
    : degree_(degree),
      nodes_(gauss_legendre(degree + 6)),
      points_(static_cast<int>(nodes_.size() * nodes_.size()), 3),
      weights_(points_.rows(), 1),
      result_(harmonic_count(degree)) {}

// About the pole s × o, the lit and visible part is a lune of longitudes α − 90° to 90° from s,
// and in it K = sin²θ cos φ cos(φ − α) is smooth, so a Gauss rule converges fast.
const std::vector<double>& KernelHarmonics::of(const Directions& directions) {
  const Vec3& s = directions.to_star;
  const double alpha = std::min(angle_between(s, directions.to_observer), kPi - 1e-4);
  Vec3 pole = cross(s, directions.to_observer);
  if (dot(pole, pole) < 1e-16)
    pole = cross(s, std::abs(s[0]) < 0.5 ? Vec3{1, 0, 0} : Vec3{0, 1, 0});
  pole = normalized(pole);
  const Vec3 side = cross(pole, s);

  std::vector<std::pair<double, double>> colatitudes;
  colatitudes.reserve(nodes_.size());
  for (const QuadratureNode& node : nodes_) {
    colatitudes.emplace_back(std::cos(kPi * node.x), std::sin(kPi * node.x));
  }
  int p = 0;
  double sum = 0;
  for (const QuadratureNode& across : nodes_) {
    const double phi = std::lerp(alpha - kPi / 2, kPi / 2, across.x);
    const double c = std::cos(phi), d = std::sin(phi);
    const double weight = across.weight * c * std::cos(phi - alpha);
    for (std::size_t k = 0; k < nodes_.size(); ++k, ++p) {
      const auto [z, r] = colatitudes[k];
      for (int i = 0; i < 3; ++i) points_[i][p] = r * (c * s[i] + d * side[i]) + z * pole[i];
      sum += weights_[0][p] = weight * nodes_[k].weight * r * r * r;
    }
  }
  evaluate_harmonics(points_, degree_, harmonics_);
  dot_columns(harmonics_.pointers(), weights_.pointers(), points_.stride(), result_.data(), 0);
  for (double& coefficient : result_) coefficient /= sum;
  return result_;
}

HarmonicRotation::HarmonicRotation(int degree) : degree_(degree) {
  // This rule integrates every product of two harmonics exactly.
  const int longitudes = 2 * degree + 1;
  points_.reset((degree + 1) * longitudes, 3);
  turned_points_ = points_;
  Columns weights(points_.rows(), 1);
  int p = 0;
  for (const QuadratureNode& node : gauss_legendre(degree + 1)) {
    for (int k = 0; k < longitudes; ++k, ++p) {
      const Vec3 point = unit_vector(degrees(std::asin(2 * node.x - 1)), 360.0 * k / longitudes);
      for (int i = 0; i < 3; ++i) points_[i][p] = point[i];
      weights[0][p] = 4 * kPi * node.weight / longitudes;
    }
  }
  evaluate_harmonics(points_, degree, weighted_);
  for (int j = 0; j < weighted_.columns(); ++j) {
    multiply_elements(weighted_[j], weights[0], weights.stride(), weighted_[j]);
  }
}

// The matrix of degree l is ∫ Y_la(F r) Y_lb(r) dΩ, where F r is r in the new frame.
void HarmonicRotation::apply(const SpinFrame& frame, const Columns& in, Columns& out) {
  turned_points_.reset(points_.rows(), 3);
  const std::array<const Vec3*, 3> axes{&frame.x, &frame.y, &frame.n};
  for (int i = 0; i < 3; ++i) {
    add_columns(points_.pointers(), axes[i]->data(), points_.stride(), turned_points_[i]);
  }
  evaluate_harmonics(turned_points_, degree_, turned_);
  out.reset(in.rows(), harmonic_count(degree_));
  for (int l = 0; l <= degree_; ++l) {
    const int first = l * l, size = 2 * l + 1;
    matrix_.resize(size * size);
    dot_columns(weighted_.pointers(first, size), turned_.pointers(first, size), points_.stride(),
                matrix_.data(), size);
    const std::vector<const double*> sources = in.pointers(first, size);
    for (int a = 0; a < size; ++a)
      add_columns(sources, &matrix_[a * size], in.stride(), out[first + a]);
  }
}

}  // namespace palemap
