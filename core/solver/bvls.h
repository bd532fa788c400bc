#pragma once

#include <span>
#include <stdexcept>
#include <vector>

#include "palemap/core/infra/columns.h"
#include "palemap/core/solver/active_set.h"

namespace palemap {

struct BoundedProblem {
  const Columns& a;
  std::span<const double> b;
  std::span<const double> lower;  // May be infinite, and may equal `upper`.
  std::span<const double> upper;
};

enum class BvlsStop {
  kOptimal,    // The optimality conditions hold.
  kPrecision,  // They hold as far as rounding lets the residual fall.
  kStepLimit,  // x is feasible, but not known to be the minimum.
  kInvalid,    // A value is not finite, or a lower bound exceeds its upper one.
};

struct BvlsResult {
  std::vector<double> x;
  double residual_squared = 0;
  int steps = 0;
  BvlsStop stop = BvlsStop::kInvalid;

  bool converged() const { return stop == BvlsStop::kOptimal || stop == BvlsStop::kPrecision; }
};

// The message says why the solver stopped short.
struct BvlsFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Passes on a result that has converged, and throws BvlsFailure for any other.
BvlsResult converged(BvlsResult result);

// Minimises |A x − b| subject to lower <= x <= upper. A may be rank-deficient.
//
// Few variables of a map end up between their bounds, so AᵀA is formed only for a working set:
// the free variables and those that have wanted to leave a bound. Each round minimises over that
// set, then computes the true residual and gradient, which also refines away the rounding of the
// normal equations. Keeps its memory between problems. Not thread-safe.
class BvlsSolver {
 public:
  // `start` only changes the work done, never the minimum reached. It is moved inside the bounds,
  // and ignored if its size is wrong. `most_steps` = 0 sets a limit that only cycling reaches.
  BvlsResult solve(const BoundedProblem& problem, std::span<const double> start = {},
                   int most_steps = 0);

  // b − A x and Aᵀ(b − A x) at the last result.
  const double* residual() const { return residual_[0]; }
  const std::vector<double>& descent() const { return descent_; }

 private:
  double measure(const BoundedProblem& problem, const std::vector<double>& x);
  void choose_entering(const BoundedProblem& problem, const std::vector<double>& x);
  void grow_working_set(const BoundedProblem& problem, const std::vector<double>& x);
  bool working_set_is_optimal(double tolerance) const;

  ActiveSetMethod method_;
  BoundedQuadratic working_;
  std::vector<int> members_, entering_;
  std::vector<char> is_member_;
  std::vector<const double*> all_columns_, member_columns_, used_columns_;
  std::vector<double> coefficients_, descent_;
  Columns residual_;
};

}  // namespace palemap
