#pragma once

#include <vector>

#include "palemap/core/infra/columns.h"
#include "palemap/core/solver/updated_cholesky.h"

namespace palemap {

// A convex quadratic with bounds, seen from a feasible point x. For least squares the Hessian is
// AᵀA and `descent`, the negative gradient, is Aᵀ(b − A x). The problem's size is that of `x`; the
// Hessian may be larger, and `descent` is padded like its columns.
struct BoundedQuadratic {
  Columns hessian;
  Columns descent;
  std::vector<double> x, lower, upper;
};

// Whether a variable can move the way its negative gradient points.
inline bool can_descend(double descent, double x, double lower, double upper) {
  return ((descent > 0) & (x < upper)) | ((descent < 0) & (x > lower));
}

// Lawson and Hanson's active-set method on the normal equations. A variable whose column depends
// on those of the free ones stays where it is, so the Hessian may be singular. Keeps its memory
// between problems. Not thread-safe.
class ActiveSetMethod {
 public:
  // Forgets the factorisation; needed whenever the Hessian changes, other than by growing.
  void restart();

  // Moves x and `descent` until no variable that can move has |descent| above
  // tolerance · sqrt(hessian_jj), or for at most `most_steps`. Returns the steps taken.
  int minimise(BoundedQuadratic& problem, double tolerance, int most_steps);

 private:
  enum class State : char { kHeld, kFree, kSetAside };

  bool release(const BoundedQuadratic& problem, int variable);
  void hold(int position);
  int steepest_held(const BoundedQuadratic& problem, double tolerance) const;
  void find_step(const BoundedQuadratic& problem);
  bool take_step(BoundedQuadratic& problem);

  UpdatedCholesky factor_;
  std::vector<int> free_;  // In the factor's order.
  std::vector<State> state_;
  std::vector<double> inverse_curvature_;
  std::vector<double> step_;
  std::vector<const double*> columns_;
};

}  // namespace palemap
