#pragma once

#include <Eigen/Core>

namespace palemap {

// The factorisation L Lᵀ of a symmetric positive definite matrix, of which the lower triangle is
// read. It wraps Eigen's, which is slow to compile.
class Cholesky {
 public:
  // Throws std::runtime_error if the matrix is not positive definite.
  explicit Cholesky(const Eigen::MatrixXd& matrix);

  Eigen::MatrixXd solve(const Eigen::MatrixXd& right) const;
  Eigen::MatrixXd inverse() const;
  double log_determinant() const;
  const Eigen::MatrixXd& lower() const { return lower_; }

 private:
  Eigen::MatrixXd lower_;
};

}  // namespace palemap
