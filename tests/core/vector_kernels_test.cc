#include "palemap/core/infra/vector_kernels.h"

#include <gtest/gtest.h>

#include <numeric>

#include "random_directions.h"

namespace palemap {
namespace {

Columns random_columns(int rows, int count) {
  Columns columns(rows, count);
  for (int j = 0; j < count; ++j) {
    for (int i = 0; i < rows; ++i) columns[j][i] = uniform(-1, 1);
  }
  return columns;
}

void expect_products(const Columns& a) {
  const int count = a.columns();
  Columns whole(count, count), mirrored(count, count);
  dot_columns(a.pointers(), a.pointers(), a.stride(), whole[0], whole.stride());
  dot_columns_symmetric(a.pointers(), a.pointers(), a.stride(), mirrored[0], mirrored.stride());
  for (int j = 0; j < count; ++j) {
    for (int i = 0; i < count; ++i) {
      const double product = std::inner_product(a[i], a[i] + a.rows(), a[j], 0.0);
      ASSERT_NEAR(whole[j][i], product, 1e-12);
      ASSERT_NEAR(mirrored[j][i], product, 1e-12);
    }
  }
}

void expect_sum(const Columns& a) {
  const Columns coefficients = random_columns(a.columns(), 1);
  const Columns before = random_columns(a.rows(), 1);
  Columns after = before;
  add_columns(a.pointers(), coefficients[0], a.stride(), after[0]);
  for (int i = 0; i < a.rows(); ++i) {
    double sum = before[0][i];
    for (int j = 0; j < a.columns(); ++j) sum += coefficients[0][j] * a[j][i];
    ASSERT_NEAR(after[0][i], sum, 1e-12);
  }
}

void expect_elements(const Columns& a) {
  Columns out = a;
  rotate_elements(a[0], a[1], a.stride(), out[2], out[3]);
  multiply_elements(a[0], a[1], a.stride(), out[0]);
  for (int i = 0; i < a.rows(); ++i) {
    ASSERT_EQ(out[0][i], a[0][i] * a[1][i]);
    ASSERT_NEAR(out[2][i], a[2][i] * a[0][i] - a[3][i] * a[1][i], 1e-15);
    ASSERT_NEAR(out[3][i], a[2][i] * a[1][i] + a[3][i] * a[0][i], 1e-15);
  }
}

TEST(VectorKernels, MatchPlainLoopsAtEveryRemainderOfTheirTiles) {
  for (const bool portable : {true, false}) {
    use_portable_kernels(portable);
    for (int rows = 1; rows < 150; rows += 13) {
      for (const int count : {1, 2, 3, 4, 5, 7, 9, 26}) {
        expect_products(random_columns(rows, count));
        expect_sum(random_columns(rows, count));
      }
      expect_elements(random_columns(rows, 4));
    }
  }
}

}  // namespace
}  // namespace palemap
