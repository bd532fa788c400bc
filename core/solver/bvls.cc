#include "palemap/core/solver/bvls.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "palemap/core/infra/vector_kernels.h"

namespace palemap {
namespace {

// Of the gradient, as a fraction of |column| |b|.
constexpr double kTolerance = 1e-11;
// The most variables that a round takes off their bounds, while the working set is small.
constexpr int kEnteringPerRound = 24;

}  // namespace

BvlsResult converged(BvlsResult result) {
  if (result.converged()) return result;
  throw BvlsFailure(result.stop == BvlsStop::kInvalid
                        ? "the map cannot be fitted: the weighted areas overflow"
                        : "the map cannot be fitted: BVLS reached its step limit");
}

// Sets the residual and the gradient at x, and returns the squared residual.
double BvlsSolver::measure(const BoundedProblem& problem, const std::vector<double>& x) {
  used_columns_.clear();
  coefficients_.clear();
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (x[j] == 0) continue;
    used_columns_.push_back(all_columns_[j]);
    coefficients_.push_back(-x[j]);
  }
  const int stride = problem.a.stride();
  std::ranges::copy(problem.b, residual_[0]);
  std::fill(residual_[0] + problem.b.size(), residual_[0] + stride, 0);
  add_columns(used_columns_, coefficients_.data(), stride, residual_[0]);
  const std::array<const double*, 1> residual{residual_[0]};
  dot_columns(all_columns_, residual, stride, descent_.data(), 0);
  double squared = 0;
  dot_columns(residual, residual, stride, &squared, 0);
  return squared;
}

void BvlsSolver::choose_entering(const BoundedProblem& problem, const std::vector<double>& x) {
  entering_.clear();
  int inside = 0;
  for (int j = 0; j < std::ssize(x); ++j) {
    if (is_member_[j]) continue;
    if (problem.lower[j] < x[j] && x[j] < problem.upper[j]) {
      entering_.insert(entering_.begin() + inside++, j);
    } else if (can_descend(descent_[j], x[j], problem.lower[j], problem.upper[j])) {
      entering_.push_back(j);
    }
  }
  const auto most = inside + std::max<std::ptrdiff_t>(kEnteringPerRound, std::ssize(members_) / 3);
  if (std::ssize(entering_) <= most) return;
  std::nth_element(entering_.begin() + inside, entering_.begin() + most, entering_.end(),
                   [&](int i, int j) { return std::abs(descent_[i]) > std::abs(descent_[j]); });
  entering_.resize(most);
}

void BvlsSolver::grow_working_set(const BoundedProblem& problem, const std::vector<double>& x) {
  const int old_size = static_cast<int>(members_.size());
  for (const int j : entering_) {
    is_member_[j] = true;
    members_.push_back(j);
    member_columns_.push_back(all_columns_[j]);
    working_.x.push_back(x[j]);
    working_.lower.push_back(problem.lower[j]);
    working_.upper.push_back(problem.upper[j]);
  }
  const int size = static_cast<int>(members_.size());
  Columns& hessian = working_.hessian;
  if (size > hessian.columns()) {
    // An odd number of vectors keeps neighbouring columns out of each other's cache sets.
    const int capacity = padded(size * 3 / 2) | kLanes;
    Columns grown(capacity, capacity);
    for (int j = 0; j < old_size; ++j) std::copy_n(hessian[j], old_size, grown[j]);
    hessian = std::move(grown);
    working_.descent.reset(capacity, 1);
  }
  if (size > old_size) {
    const ColumnList members(member_columns_), added = members.subspan(old_size);
    const int stride = problem.a.stride();
    dot_columns(members.first(old_size), added, stride, hessian[old_size], hessian.stride());
    dot_columns_symmetric(added, added, stride, hessian[old_size] + old_size, hessian.stride());
    for (int j = 0; j < old_size; ++j) {
      for (int i = old_size; i < size; ++i) hessian[j][i] = hessian[i][j];
    }
  }
  for (int k = 0; k < size; ++k) working_.descent[0][k] = descent_[members_[k]];
}

bool BvlsSolver::working_set_is_optimal(double tolerance) const {
  for (int k = 0; k < std::ssize(members_); ++k) {
    const double descent = working_.descent[0][k];
    if (can_descend(descent, working_.x[k], working_.lower[k], working_.upper[k]) &&
        descent * descent > tolerance * tolerance * working_.hessian[k][k]) {
      return false;
    }
  }
  return true;
}

BvlsResult BvlsSolver::solve(const BoundedProblem& problem, std::span<const double> start,
                             int most_steps) {
  const int size = problem.a.columns();
  if (most_steps == 0) most_steps = 100 * size + 100;
  BvlsResult result{.x = std::vector<double>(size)};
  for (int j = 0; j < size; ++j) {
    if (!(problem.lower[j] <= problem.upper[j])) return result;
    // A start far outside the scale of the data would drown them in rounding.
    const bool usable = std::ssize(start) == size && std::abs(start[j]) < 1e8;
    result.x[j] = std::clamp(usable ? start[j] : 0.0, problem.lower[j], problem.upper[j]);
  }
  all_columns_ = problem.a.pointers();
  residual_.reshape(problem.a.rows(), 1);
  descent_.resize(size);
  is_member_.assign(size, false);
  members_.clear();
  member_columns_.clear();
  for (auto* values : {&working_.x, &working_.lower, &working_.upper}) values->clear();
  method_.restart();

  double data_squared = 0;
  for (const double value : problem.b) data_squared += value * value;
  for (double before = std::numeric_limits<double>::infinity();;) {
    result.residual_squared = measure(problem, result.x);
    const auto finite = [](double value) { return std::isfinite(value); };
    if (!finite(result.residual_squared) || !std::ranges::all_of(descent_, finite)) {
      result.stop = BvlsStop::kInvalid;
      return result;
    }
    const double tolerance = kTolerance * std::sqrt(data_squared + result.residual_squared);
    choose_entering(problem, result.x);
    grow_working_set(problem, result.x);
    // Every round adds a member or lowers the residual, so the rounds end.
    const bool complete = entering_.empty();
    if (complete && working_set_is_optimal(tolerance)) {
      result.stop = BvlsStop::kOptimal;
    } else if (result.steps >= most_steps) {
      result.stop = BvlsStop::kStepLimit;
    } else if (complete && result.residual_squared >= before) {
      result.stop = BvlsStop::kPrecision;
    } else {
      result.steps += method_.minimise(working_, tolerance, most_steps - result.steps);
      for (std::size_t k = 0; k < members_.size(); ++k) result.x[members_[k]] = working_.x[k];
      before = result.residual_squared;
      continue;
    }
    return result;
  }
}

}  // namespace palemap
