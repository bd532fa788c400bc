#include "palemap/core/solver/updated_cholesky.h"

#include <algorithm>
#include <cmath>

namespace palemap {
namespace {

// The squared sine of the angle below which a column counts as lying in the span of the others.
// Forming the normal equations leaves nothing but rounding under it.
constexpr double kDependent = 1e-13;

}  // namespace

void UpdatedCholesky::solve_lower(double* x) const {
  for (int j = 0; j < size_; ++j) {
    x[j] *= inverse_diagonal_[j];
    const double value = x[j];
    const double* l = column(j);
#pragma omp simd
    for (int i = j + 1; i < size_; ++i) x[i] -= value * l[i];
  }
}

void UpdatedCholesky::solve(double* x) const {
  solve_lower(x);
  for (int j = size_ - 1; j >= 0; --j) {
    const double* l = column(j);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = j + 1; i < size_; ++i) sum += l[i] * x[i];
    x[j] = (x[j] - sum) * inverse_diagonal_[j];
  }
}

double UpdatedCholesky::log_determinant() const {
  double sum = 0;
  for (int j = 0; j < size_; ++j) sum -= 2 * std::log(inverse_diagonal_[j]);
  return sum;
}

bool UpdatedCholesky::append(double* border, double diagonal) {
  solve_lower(border);
  double pivot = diagonal;
  for (int j = 0; j < size_; ++j) pivot -= border[j] * border[j];
  if (!(pivot > kDependent * diagonal)) return false;
  if (size_ == capacity_) {
    const int capacity = 2 * capacity_ + 10;
    std::vector<double> grown(static_cast<std::size_t>(capacity) * capacity);
    for (int j = 0; j < size_; ++j) {
      std::copy_n(column(j), size_, &grown[static_cast<std::size_t>(j) * capacity]);
    }
    lower_.swap(grown);
    inverse_diagonal_.resize(capacity);
    capacity_ = capacity;
  }
  for (int j = 0; j < size_; ++j) column(j)[size_] = border[j];
  column(size_)[size_] = std::sqrt(pivot);
  inverse_diagonal_[size_] = 1 / column(size_)[size_];
  ++size_;
  return true;
}

// Without its row, L has one value above the diagonal in each later column. Givens rotations of
// neighbouring columns clear them.
void UpdatedCholesky::remove(int index) {
  for (int j = 0; j < size_; ++j) {
    const int first = std::max(index + 1, j);
    std::copy(column(j) + first, column(j) + size_, column(j) + first - 1);
  }
  --size_;
  for (int j = index; j < size_; ++j) {
    double *left = column(j), *right = column(j + 1);
    inverse_diagonal_[j] = 1 / std::sqrt(left[j] * left[j] + right[j] * right[j]);
    const double c = left[j] * inverse_diagonal_[j], s = right[j] * inverse_diagonal_[j];
#pragma omp simd
    for (int i = j; i < size_; ++i) {
      const double a = left[i], b = right[i];
      left[i] = c * a + s * b;
      right[i] = c * b - s * a;
    }
  }
}

}  // namespace palemap
