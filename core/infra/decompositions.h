#pragma once

#include <Eigen/Core>

// Eigen's decompositions are slow to compile, so they are instantiated once, behind these.
namespace palemap {

struct SymmetricEigen {
  Eigen::VectorXd values;  // Ascending.
  Eigen::MatrixXd vectors;
};

SymmetricEigen symmetric_eigen(const Eigen::MatrixXd& matrix);

// right ← matrix⁻¹ right. Returns the determinant.
double solve_in_place(const Eigen::MatrixXd& matrix, Eigen::MatrixXd& right);

}  // namespace palemap
