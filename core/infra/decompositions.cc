#include "palemap/core/infra/decompositions.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace palemap {

SymmetricEigen symmetric_eigen(const Eigen::MatrixXd& matrix) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

double solve_in_place(const Eigen::MatrixXd& matrix, Eigen::MatrixXd& right) {
  const Eigen::PartialPivLU<Eigen::MatrixXd> lu(matrix);
  right = lu.solve(right).eval();
  return lu.determinant();
}

}  // namespace palemap
