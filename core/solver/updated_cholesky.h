#pragma once

#include <cstddef>
#include <vector>

namespace palemap {

// H = L Lᵀ for a positive definite H that gains and loses rows and columns, each in O(n²).
class UpdatedCholesky {
 public:
  void clear() { size_ = 0; }

  // Extends H by `border`, one value for each present row, and `diagonal`. Returns false, and
  // leaves H as it was, when that would make it singular. Overwrites `border`.
  bool append(double* border, double diagonal);

  void remove(int index);

  // x ← H⁻¹ x
  void solve(double* x) const;

  // ln det H
  double log_determinant() const;

 private:
  void solve_lower(double* x) const;
  double* column(int j) { return &lower_[static_cast<std::size_t>(j) * capacity_]; }
  const double* column(int j) const { return &lower_[static_cast<std::size_t>(j) * capacity_]; }

  int size_ = 0;
  int capacity_ = 0;
  std::vector<double> lower_;  // Column-major.
  std::vector<double> inverse_diagonal_;
};

}  // namespace palemap
