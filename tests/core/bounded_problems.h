#pragma once

#include <algorithm>
#include <vector>

#include "palemap/core/solver/bvls.h"

// Problems for BVLS that own their values.
namespace palemap {

struct Problem {
  Columns a;
  std::vector<double> b, lower, upper;

  BvlsResult solve(const std::vector<double>& start = {}, int most_steps = 0) const {
    static BvlsSolver solver;  // Shared, so that nothing may linger from one problem to the next.
    return solver.solve({a, b, lower, upper}, start, most_steps);
  }
};

inline Problem from_columns(const std::vector<std::vector<double>>& columns,
                            const std::vector<double>& b) {
  const int count = static_cast<int>(columns.size());
  Problem problem{Columns(static_cast<int>(b.size()), count), b, std::vector(count, 0.0),
                  std::vector(count, 1.0)};
  for (int j = 0; j < count; ++j) std::ranges::copy(columns[j], problem.a[j]);
  return problem;
}

}  // namespace palemap
