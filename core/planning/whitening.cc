#include "palemap/core/planning/whitening.h"

#include "palemap/core/infra/cholesky.h"

namespace palemap {
namespace {

// Solves L x = b in place, where x has an entry every `step`.
template <class Number>
void solve_lower(const ColourMatrix& lower, Number* x, std::ptrdiff_t step) {
  for (int a = 0; a < lower.rows(); ++a) {
    for (int b = 0; b < a; ++b) x[a * step] -= lower(a, b) * x[b * step];
    x[a * step] /= lower(a, a);
  }
}

}  // namespace

Eigen::MatrixXd covariance_at(const AlignedVector& noise, Runs runs, int block) {
  Eigen::MatrixXd covariance(runs.size, runs.size);
  for (int k = 0; k < covariance.size(); ++k) covariance.data()[k] = noise[k * runs.run + block];
  return covariance;
}

Whitening::Whitening(const Observations& data, const LinearModel& model, int order)
    : runs_(data.runs), order_(order) {
  for (int block = 0; block < data.rows(); ++block)
    roots_.emplace_back(Cholesky(covariance_at(model.noise[order], runs_, block)).lower());
}

Eigen::VectorXcd Whitening::whitened(Eigen::VectorXcd values) const {
  for (int block = 0; block < std::ssize(roots_); ++block)
    solve_lower(roots_[block], &values[block * runs_.size], 1);
  return values;
}

Eigen::VectorXcd Whitening::coloured(Eigen::VectorXcd values) const {
  for (int block = 0; block < std::ssize(roots_); ++block) {
    Complex* x = &values[block * runs_.size];
    for (int a = runs_.size - 1; a >= 0; --a) {
      x[a] *= roots_[block](a, a);
      for (int b = 0; b < a; ++b) x[a] += roots_[block](a, b) * x[b];
    }
  }
  return values;
}

ComplexColumns Whitening::design(const std::vector<Field>& fields, const Basis& basis) const {
  const auto [colours, run] = runs_;
  const int blocks = static_cast<int>(roots_.size());
  int first = 0;
  ComplexColumns design(unknowns_at(fields, order_), blocks * colours);
  for (const Field& field : fields) {
    AlignedVector loads = field.loads;
    for (std::size_t k = 0; k < field.kernels.size(); ++k) {
      double* load = &loads[k * colours * run];
      for (int block = 0; block < blocks; ++block) solve_lower(roots_[block], load + block, run);
      for (int j = 0; j < field.columns(order_); ++j) {
        const double* kernel =
            basis.column(order_, field.kernels[k], field.first_degree(order_) + j);
        for (int block = 0; block < blocks; ++block) {
          for (int c = 0; c < colours; ++c) {
            double* entry = design[block * colours + c] + first + j;
            entry[0] += load[c * run + block] * kernel[block];
            entry[design.length()] -= load[c * run + block] * kernel[run + block];
          }
        }
      }
    }
    first += field.columns(order_);
  }
  return design;
}

}  // namespace palemap
