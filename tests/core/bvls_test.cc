#include "palemap/core/solver/bvls.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "bounded_problems.h"

namespace palemap {
namespace {

enum class Kind {
  kPlain,
  kUnderdetermined,
  kLowRank,
  kDuplicates,
  kZeroColumns,
  kEqualBounds,
  kOpenBounds,
  kBadScales,
  kIntegers
};

Problem random_problem(Kind kind, std::mt19937& random) {
  std::normal_distribution<double> normal;
  const auto pick = [&](int low, int high) {
    return std::uniform_int_distribution(low, high)(random);
  };
  const int size = pick(2, 70),
            rows = kind == Kind::kUnderdetermined ? pick(1, size - 1) : pick(size, 90);
  const auto draw = [&] { return kind == Kind::kIntegers ? pick(-1, 1) : normal(random); };
  Problem p{Columns(rows, size)};
  for (int i = 0; i < rows; ++i) p.b.push_back(3 * draw());
  for (int j = 0; j < size; ++j) {
    const int twin = pick(0, j), other = pick(0, j);
    const bool odd = pick(0, 2) == 0;
    const double scale = kind == Kind::kBadScales ? std::pow(10, pick(-4, 4)) : 1,
                 mix = normal(random);
    for (int i = 0; i < rows; ++i) {
      p.a[j][i] = scale * draw();
      if (kind == Kind::kLowRank && j > size / 3)
        p.a[j][i] = p.a[twin % (size / 3 + 1)][i] + mix * p.a[other % (size / 3 + 1)][i];
      if (kind == Kind::kDuplicates && odd) p.a[j][i] = p.a[twin][i];
      if (kind == Kind::kZeroColumns && odd) p.a[j][i] = 0;
    }
    p.lower.push_back(kind == Kind::kIntegers ? 0 : 0.3 * normal(random));
    p.upper.push_back(p.lower[j] + (kind == Kind::kIntegers ? 1 : std::abs(normal(random))));
    if (kind == Kind::kEqualBounds && odd) p.upper[j] = p.lower[j];
    if (kind == Kind::kOpenBounds && odd) p.lower[j] = -INFINITY;
    if (kind == Kind::kOpenBounds && pick(0, 1) == 0) p.upper[j] = INFINITY;
  }
  return p;
}

// The Karush–Kuhn–Tucker conditions, which for a convex problem prove the minimum.
void expect_optimal(const Problem& p, const BvlsResult& result) {
  ASSERT_TRUE(result.converged());
  std::vector<double> residual = p.b;
  for (int j = 0; j < p.a.columns(); ++j) {
    ASSERT_GE(result.x[j], p.lower[j]);
    ASSERT_LE(result.x[j], p.upper[j]);
    for (int i = 0; i < p.a.rows(); ++i) residual[i] -= p.a[j][i] * result.x[j];
  }
  double squared = 0;
  for (const double r : residual) squared += r * r;
  EXPECT_NEAR(result.residual_squared, squared, 1e-9 * (1 + squared));
  for (int j = 0; j < p.a.columns(); ++j) {
    double descent = 0, length = 0;
    for (int i = 0; i < p.a.rows(); ++i) {
      descent += p.a[j][i] * residual[i];
      length += p.a[j][i] * p.a[j][i];
    }
    if (descent > 0 ? result.x[j] == p.upper[j] : result.x[j] == p.lower[j]) continue;
    ASSERT_LE(std::abs(descent), 1e-7 * std::sqrt(length * (100 + squared))) << "variable " << j;
  }
}

TEST(Bvls, MeetsTheOptimalityConditionsFromAnyStartOnEveryKindOfProblem) {
  for (int kind = 0; kind <= static_cast<int>(Kind::kIntegers); ++kind) {
    for (int seed = 0; seed < 100; ++seed) {
      SCOPED_TRACE("kind " + std::to_string(kind) + ", seed " + std::to_string(seed));
      std::mt19937 random(seed);
      const Problem problem = random_problem(static_cast<Kind>(kind), random);
      const BvlsResult cold = problem.solve();
      ASSERT_NO_FATAL_FAILURE(expect_optimal(problem, cold));
      std::vector<double> start(cold.x.size());
      for (double& value : start) value = std::normal_distribution<double>()(random);
      start[0] = seed % 2 == 0 ? NAN : 1e300;
      const BvlsResult warm = problem.solve(start);
      ASSERT_NO_FATAL_FAILURE(expect_optimal(problem, warm));
      EXPECT_NEAR(warm.residual_squared, cold.residual_squared, 1e-7 * (1 + cold.residual_squared));
    }
  }
}

TEST(Bvls, HitsSeveralBoundsInOneStep) {
  const BvlsResult result =
      from_columns({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {2, 2, -1}).solve({0.5, 0.5, 0.5});
  EXPECT_EQ(result.x, (std::vector<double>{1, 1, 0}));
  EXPECT_EQ(result.stop, BvlsStop::kOptimal);
  EXPECT_LE(result.steps, 2);
}

TEST(Bvls, HasNothingToDoFromItsOwnSolution) {
  std::mt19937 random(1);
  const Problem problem = random_problem(Kind::kPlain, random);
  const BvlsResult cold = problem.solve();
  EXPECT_GT(cold.steps, 5);
  EXPECT_LE(problem.solve(cold.x).steps, 1);
  EXPECT_EQ(problem.solve({1, 2}).x, cold.x);  // A start of the wrong size is ignored.
}

TEST(Bvls, SaysWhyItStopped) {
  std::mt19937 random(1);
  Problem problem = random_problem(Kind::kPlain, random);
  EXPECT_EQ(problem.solve({}, 2).stop, BvlsStop::kStepLimit);
  std::swap(problem.lower[0], problem.upper[0]);
  EXPECT_EQ(problem.solve().stop, BvlsStop::kInvalid);
  EXPECT_EQ(from_columns({{1, NAN}}, {1, 1}).solve().stop, BvlsStop::kInvalid);
  EXPECT_EQ(from_columns({{1, 1}}, {1, INFINITY}).solve().stop, BvlsStop::kInvalid);
}

}  // namespace
}  // namespace palemap
