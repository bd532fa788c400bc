#pragma once

#include <functional>
#include <span>
#include <vector>

// Minimisation without derivatives, by NLopt.
namespace palemap {

using Objective = std::function<double(std::span<const double>)>;

struct LocalSearch {
  std::vector<double> start;
  std::vector<double> step;  // The first move in each variable.
  double tolerance = 0;      // Stops once every variable moves less than this times its step.
  int most_evaluations = 500;
};

enum class LocalStop {
  kConverged,        // The tolerance is met, or rounding allows no further progress.
  kEvaluationLimit,  // x is the best point so far, and may be far from a minimum.
  kFailed,           // NLopt gave up, or the objective was nowhere finite.
};

struct LocalMinimum {
  std::vector<double> x;
  double value = 0;
  LocalStop stop = LocalStop::kFailed;

  bool converged() const { return stop == LocalStop::kConverged; }
};

// Both return the lowest point that they evaluated, and pass on the objective's exceptions.
LocalMinimum nelder_mead(const Objective& objective, const LocalSearch& search);

// Powell's BOBYQA, which needs fewer evaluations where the objective is smooth.
LocalMinimum bobyqa(const Objective& objective, const LocalSearch& search,
                    const std::vector<double>& lower, const std::vector<double>& upper);

}  // namespace palemap
