#include "palemap/core/infra/cholesky.h"

#include <Eigen/Cholesky>
#include <stdexcept>

namespace palemap {

Cholesky::Cholesky(const Eigen::MatrixXd& matrix) {
  const Eigen::LLT<Eigen::MatrixXd> factor(matrix);
  lower_ = factor.matrixL();
  if (factor.info() != Eigen::Success || !lower_.allFinite()) {
    throw std::runtime_error("a covariance matrix is not positive definite");
  }
}

Eigen::MatrixXd Cholesky::solve(const Eigen::MatrixXd& right) const {
  const auto lower = lower_.triangularView<Eigen::Lower>();
  return lower.transpose().solve(lower.solve(right));
}

Eigen::MatrixXd Cholesky::inverse() const {
  return solve(Eigen::MatrixXd::Identity(lower_.rows(), lower_.rows()));
}

double Cholesky::log_determinant() const { return 2 * lower_.diagonal().array().log().sum(); }

}  // namespace palemap
