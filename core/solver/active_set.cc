#include "palemap/core/solver/active_set.h"

#include <algorithm>
#include <cmath>

#include "palemap/core/infra/vector_kernels.h"

namespace palemap {

void ActiveSetMethod::restart() {
  factor_.clear();
  free_.clear();
  state_.clear();
  inverse_curvature_.clear();
}

bool ActiveSetMethod::release(const BoundedQuadratic& problem, int variable) {
  const double* column = problem.hessian[variable];
  step_.resize(free_.size());
  for (std::size_t k = 0; k < free_.size(); ++k) step_[k] = column[free_[k]];
  const bool independent = factor_.append(step_.data(), column[variable]);
  state_[variable] = independent ? State::kFree : State::kSetAside;
  if (independent) free_.push_back(variable);
  return independent;
}

void ActiveSetMethod::hold(int position) {
  state_[free_[position]] = State::kHeld;
  factor_.remove(position);
  free_.erase(free_.begin() + position);
}

int ActiveSetMethod::steepest_held(const BoundedQuadratic& problem, double tolerance) const {
  int steepest = -1;
  double best = tolerance * tolerance;
  const double* descent = problem.descent[0];
  for (int j = 0, size = static_cast<int>(problem.x.size()); j < size; ++j) {
    // Without branches, which the signs of the gradient would defeat.
    const bool can_move = (state_[j] == State::kHeld) &
                          can_descend(descent[j], problem.x[j], problem.lower[j], problem.upper[j]);
    const double slope = can_move * descent[j] * descent[j] * inverse_curvature_[j];
    steepest = slope > best ? j : steepest;
    best = std::max(best, slope);
  }
  return steepest;
}

void ActiveSetMethod::find_step(const BoundedQuadratic& problem) {
  step_.resize(free_.size());
  for (std::size_t k = 0; k < free_.size(); ++k) step_[k] = problem.descent[0][free_[k]];
  factor_.solve(step_.data());
}

// Goes along the step as far as the bounds allow. Returns whether that was all the way.
bool ActiveSetMethod::take_step(BoundedQuadratic& problem) {
  const int count = static_cast<int>(free_.size());
  const auto bound_ahead = [&](int k) {
    return step_[k] > 0 ? problem.upper[free_[k]] : problem.lower[free_[k]];
  };
  double length = 1;
  int blocking = -1;
  for (int k = 0; k < count; ++k) {
    const double room = bound_ahead(k) - problem.x[free_[k]];
    if (std::abs(room) < length * std::abs(step_[k])) {
      length = room / step_[k];
      blocking = k;
    }
  }
  columns_.resize(count);
  for (int k = 0; k < count; ++k) {
    const int j = free_[k];
    const double moved = k == blocking ? bound_ahead(k)
                                       : std::clamp(problem.x[j] + length * step_[k],
                                                    problem.lower[j], problem.upper[j]);
    step_[k] = problem.x[j] - moved;
    problem.x[j] = moved;
    columns_[k] = problem.hessian[j];
  }
  add_columns(columns_, step_.data(), padded(static_cast<int>(problem.x.size())),
              problem.descent[0]);
  for (int k = count - 1; k >= 0; --k) {
    const int j = free_[k];
    if (problem.x[j] == problem.lower[j] || problem.x[j] == problem.upper[j]) hold(k);
  }
  // A column that depended on the free ones may not depend on those that are left.
  if (std::ssize(free_) < count) std::ranges::replace(state_, State::kSetAside, State::kHeld);
  return blocking < 0;
}

int ActiveSetMethod::minimise(BoundedQuadratic& problem, double tolerance, int most_steps) {
  for (int j = static_cast<int>(state_.size()); j < std::ssize(problem.x); ++j) {
    state_.push_back(State::kHeld);
    inverse_curvature_.push_back(problem.hessian[j][j] > 0 ? 1 / problem.hessian[j][j] : 0);
  }
  for (int j = 0; j < std::ssize(problem.x); ++j) {
    const bool inside = problem.lower[j] < problem.x[j] && problem.x[j] < problem.upper[j];
    if (inside && state_[j] == State::kHeld) release(problem, j);
  }
  int steps = 0;
  bool at_minimum = free_.empty();  // Over the free variables.
  while (steps < most_steps) {
    if (at_minimum) {
      const int entering = steepest_held(problem, tolerance);
      if (entering < 0) break;
      if (!release(problem, entering)) continue;
      find_step(problem);
      if (step_.back() * problem.descent[0][entering] <= 0) {
        // Only rounding can send it against its gradient, and following that would cycle.
        hold(static_cast<int>(free_.size()) - 1);
        state_[entering] = State::kSetAside;
        continue;
      }
    } else {
      find_step(problem);
    }
    at_minimum = take_step(problem);
    ++steps;
  }
  return steps;
}

}  // namespace palemap
