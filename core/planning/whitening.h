#pragma once

#include <Eigen/Core>

#include "palemap/core/posterior/data/observations.h"

// One order of a linear model as plain rows, numbered block · colours + colour, in units in which
// its noise is independent and has the variance 1.
namespace palemap {

// One block's covariance of the colours, from an order of LinearModel::noise.
Eigen::MatrixXd covariance_at(const AlignedVector& noise, Runs runs, int block);

class Whitening {
 public:
  Whitening(const Observations& data, const LinearModel& model, int order);

  Eigen::VectorXcd whitened(Eigen::VectorXcd values) const;
  Eigen::VectorXcd coloured(Eigen::VectorXcd values) const;

  // Gᴴ, with a column for each row.
  ComplexColumns design(const std::vector<Field>& fields, const Basis& basis) const;

  // The L of a block's noise L Lᵀ.
  const ColourMatrix& root(int block) const { return roots_[block]; }

 private:
  Runs runs_;
  int order_;
  std::vector<ColourMatrix> roots_;
};

}  // namespace palemap
