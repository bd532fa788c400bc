#pragma once

#include <functional>
#include <span>
#include <vector>

// Minimisation without derivatives, by NLopt.
namespace palemap {

using CostFunction = std::function<double(std::span<const double>)>;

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

// Returns the lowest point that it evaluated, and passes on the objective's exceptions.
LocalMinimum nelder_mead(const CostFunction& objective, const LocalSearch& search);

}  // namespace palemap
