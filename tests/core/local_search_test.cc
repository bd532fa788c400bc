#include "palemap/core/solver/local_search.h"

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

double rosenbrock(std::span<const double> x) {
  return square(1 - x[0]) + 100 * square(x[1] - square(x[0]));
}

LocalSearch from_afar(int most_evaluations) {
  return {{-1.2, 1}, {0.5, 0.5}, 1e-6, most_evaluations};
}

TEST(LocalSearch, ReachesTheFloorOfRosenbrocksValley) {
  const LocalMinimum found = nelder_mead(rosenbrock, from_afar(2000));
  EXPECT_EQ(found.stop, LocalStop::kConverged);
  EXPECT_NEAR(found.x[0], 1, 1e-3);
  EXPECT_NEAR(found.x[1], 1, 1e-3);
}

TEST(LocalSearch, SaysWhyItStopped) {
  EXPECT_EQ(nelder_mead(rosenbrock, from_afar(10)).stop, LocalStop::kEvaluationLimit);
  EXPECT_EQ(nelder_mead([](auto) { return NAN; }, from_afar(10)).stop, LocalStop::kFailed);
  const auto throws = [](auto) -> double { throw std::range_error("no value"); };
  EXPECT_THROW(nelder_mead(throws, from_afar(10)), std::range_error);
}

}  // namespace
}  // namespace palemap
