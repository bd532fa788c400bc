#include "palemap/core/paper_fit/uniqueness.h"

#include <gtest/gtest.h>

#include "bounded_problems.h"

namespace palemap {
namespace {

TEST(Uniqueness, DependsOnWhetherTheBoundsBlockTheNullDirection) {
  const auto unique = [](double b) {
    const Problem twins = from_columns({{1, 0}, {1, 0}, {0, 1}, {0, 0}}, {b, 0.5});
    return is_unique(twins.a, twins.b, twins.solve().x);
  };
  EXPECT_TRUE(unique(-1));
  EXPECT_TRUE(unique(0));
  EXPECT_FALSE(unique(0.5));
  EXPECT_FALSE(unique(1));
  EXPECT_FALSE(unique(1.5));
  EXPECT_TRUE(unique(2));
  EXPECT_TRUE(unique(3));
}

}  // namespace
}  // namespace palemap
