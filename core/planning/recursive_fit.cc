#include "palemap/core/planning/recursive_fit.h"

#include <cmath>

namespace palemap {
namespace {

// Rows are eliminated against each other in groups of at most so many.
constexpr int kGroup = 16;

}  // namespace

RecursiveFit::RecursiveFit(int unknowns, int sides)
    : covariance_(unknowns, unknowns), solution_(unknowns, sides) {
  for (int j = 0; j < unknowns; ++j) covariance_.set(j, j, 1);
}

template <class Take>
Leftover RecursiveFit::innovate(const FitRows& rows, RowRange range, bool with_h, Take take) const {
  thread_local ComplexColumns h, shared, expected;
  const int count = range.count, sides = solution_.columns();
  const ComplexView g = rows.design.view(range.first, count);
  h.reset(covariance_.columns(), count);
  shared.reshape(count, count);
  expected.reshape(count, sides);
  inner_products(covariance_.view(), g, h);
  inner_products(g, h.view(), shared, true);
  inner_products(g, solution_.view(), expected);

  Eigen::MatrixXcd e = rows.sides.middleRows(range.first, count);
  for (int k = 0; k < sides; ++k) {
    for (int i = 0; i < count; ++i) e(i, k) -= expected.at(i, k);
  }
  Leftover gain{Eigen::MatrixXd::Zero(sides, sides)};
  for (int i = 0; i < count; ++i) {
    const double variance = 1 + shared.at(i, i).real();
    gain.log_determinant += std::log(variance);
    gain.products += e.row(i).adjoint().lazyProduct(e.row(i)).real() / variance;
    take(h.view(i, 1), e.row(i), variance);
    for (int j = i + 1; j < count; ++j) {
      const Complex factor = shared.at(j, i) / variance, opposite = -std::conj(factor);
      e.row(j) -= factor * e.row(i);
      for (int k = i + 1; k <= j; ++k)
        shared.set(j, k, shared.at(j, k) - factor * std::conj(shared.at(k, i)));
      if (with_h) add_combination(h.view(i, 1), &opposite, h[j]);
    }
  }
  return gain;
}

Leftover RecursiveFit::add(const FitRows& rows, RowRange range) {
  const auto update = [&](ComplexView h, const auto& e, double variance) {
    for (int k = 0; k < solution_.columns(); ++k) {
      const Complex step = e[k] / variance;
      add_combination(h, &step, solution_[k]);
    }
    for (int j = 0; j < covariance_.columns(); ++j) {
      const Complex step = Complex(-h.data[j], h.data[h.length + j]) / variance;
      add_combination(h, &step, covariance_[j]);
    }
  };
  Leftover gain{Eigen::MatrixXd::Zero(solution_.columns(), solution_.columns())};
  for (int done = 0; done < range.count; done += kGroup)
    gain +=
        innovate(rows, {range.first + done, std::min(kGroup, range.count - done)}, true, update);
  return gain;
}

Leftover RecursiveFit::gain(const FitRows& rows, RowRange range) const {
  if (range.count == 0 || range.count > kGroup) return RecursiveFit(*this).add(rows, range);
  return innovate(rows, range, false, [](ComplexView, const auto&, double) {});
}

Eigen::VectorXcd predicted(const ComplexColumns& design, ComplexView z) {
  ComplexColumns products(design.columns(), 1);
  inner_products(design.view(), z, products);
  Eigen::VectorXcd values(design.columns());
  for (int i = 0; i < design.columns(); ++i) values[i] = products.at(i, 0);
  return values;
}

}  // namespace palemap
