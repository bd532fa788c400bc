#include "palemap/core/solver/local_search.h"

#include <nlopt.h>

#include <cmath>
#include <exception>
#include <limits>
#include <memory>
#include <stdexcept>

namespace palemap {
namespace {

struct Run {
  const CostFunction& objective;
  nlopt_opt optimiser;
  LocalMinimum best;
  std::exception_ptr failure;
};

// An exception must not unwind through NLopt's C code.
double evaluate(unsigned size, const double* x, double* /*gradient*/, void* data) {
  Run& run = *static_cast<Run*>(data);
  try {
    const double value = run.objective({x, size});
    if (value < run.best.value) run.best = {{x, x + size}, value};
    return value;
  } catch (...) {
    run.failure = std::current_exception();
    nlopt_force_stop(run.optimiser);
    return 0;
  }
}

LocalStop stop_of(nlopt_result result, double best_value) {
  if (!std::isfinite(best_value)) return LocalStop::kFailed;
  if (result == NLOPT_MAXEVAL_REACHED) return LocalStop::kEvaluationLimit;
  if (result > 0 || result == NLOPT_ROUNDOFF_LIMITED) return LocalStop::kConverged;
  return LocalStop::kFailed;
}

}  // namespace

LocalMinimum nelder_mead(const CostFunction& objective, const LocalSearch& search) {
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
      nlopt_create(NLOPT_LN_NELDERMEAD, static_cast<unsigned>(search.start.size())), nlopt_destroy);
  if (!optimiser) throw std::bad_alloc();
  Run run{objective, optimiser.get(), {search.start, std::numeric_limits<double>::infinity()}};
  std::vector<double> tolerances = search.step, x = search.start;
  for (double& tolerance : tolerances) tolerance *= search.tolerance;
  nlopt_set_min_objective(run.optimiser, evaluate, &run);
  nlopt_set_initial_step(run.optimiser, search.step.data());
  nlopt_set_xtol_abs(run.optimiser, tolerances.data());
  nlopt_set_maxeval(run.optimiser, search.most_evaluations);
  double value = 0;
  const nlopt_result stop = nlopt_optimize(run.optimiser, x.data(), &value);
  if (run.failure) std::rethrow_exception(run.failure);
  if (stop == NLOPT_OUT_OF_MEMORY) throw std::bad_alloc();
  if (stop == NLOPT_INVALID_ARGS) throw std::logic_error("NLopt refused a search's settings");
  run.best.stop = stop_of(stop, run.best.value);
  return run.best;
}

}  // namespace palemap
