#pragma once

#include <Eigen/Core>

#include "palemap/core/infra/complex_columns.h"

// Least squares that takes its rows a few at a time, each at a cost that does not depend on those
// before. With z ~ N(0, 1) and noise of variance 1, all circular complex, several sides u are each
// fitted as u = G z + noise. What they leave is Q = Re Uᴴ (1 + G Gᴴ)⁻¹ U.
namespace palemap {

struct FitRows {
  ComplexColumns design;   // Gᴴ, so a column for each row.
  Eigen::MatrixXcd sides;  // U
};

// The rows from `first` on.
struct RowRange {
  int first = 0;
  int count = 0;
};

struct Leftover {
  Eigen::MatrixXd products;    // Q
  double log_determinant = 0;  // Of 1 + G Gᴴ.

  Leftover& operator+=(const Leftover& other) {
    products += other.products;
    log_determinant += other.log_determinant;
    return *this;
  }
};

class RecursiveFit {
 public:
  RecursiveFit(int unknowns, int sides);

  // Each returns what the rows add.
  Leftover add(const FitRows& rows, RowRange range);
  Leftover gain(const FitRows& rows, RowRange range) const;

  // The posterior mean of z, as a column for each side.
  const ComplexColumns& solution() const { return solution_; }

 private:
  // Calls `take(h, e, v)` for each row: with W the covariance of z given the rows before, h = W g,
  // e is the row's sides less their prediction, and v the variance of that.
  template <class Take>
  Leftover innovate(const FitRows& rows, RowRange range, bool with_h, Take take) const;

  ComplexColumns covariance_, solution_;
};

// G z for each row, where z is a column.
Eigen::VectorXcd predicted(const ComplexColumns& design, ComplexView z);

}  // namespace palemap
