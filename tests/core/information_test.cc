#include "palemap/core/planning/information.h"

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <random>

namespace palemap {
namespace {

constexpr int kRows = 9;
using Design = Eigen::Matrix<std::complex<double>, kRows, kDegreesPerOrder>;
using Covariance = Eigen::Matrix<std::complex<double>, kRows, kRows>;

std::vector<KernelRow> random_rows(std::mt19937_64& random, double scale) {
  std::normal_distribution<double> normal(0, scale);
  std::vector<KernelRow> rows(kRows);
  for (KernelRow& row : rows) {
    for (auto& value : row.value) value = {normal(random), normal(random)};
    for (Harmonics& slope : row.slope) {
      for (auto& value : slope) value = {normal(random), normal(random)};
    }
  }
  return rows;
}

// tr(K⁻¹ ∂ᵢK K⁻¹ ∂ⱼK), from the whole covariance.
Eigen::Matrix3d by_definition(const std::vector<KernelRow>& rows) {
  Design design;
  std::array<Design, 3> slopes;
  for (int k = 0; k < kRows; ++k) {
    design.row(k) = rows[k].value.adjoint();
    for (int i = 0; i < 3; ++i) slopes[i].row(k) = rows[k].slope[i].adjoint();
  }
  const Covariance covariance = design.lazyProduct(design.adjoint()) + Covariance::Identity();
  const Covariance inverse = covariance.inverse();
  std::array<Covariance, 3> changes;
  for (int i = 0; i < 3; ++i) {
    const Covariance half = slopes[i].lazyProduct(design.adjoint());
    changes[i] = inverse.lazyProduct(Covariance(half + half.adjoint()));
  }
  Eigen::Matrix3d information;
  for (int k = 0; k < 9; ++k) {
    information(k) = changes[k / 3].lazyProduct(changes[k % 3]).trace().real();
  }
  return information;
}

TEST(Information, AddedRowByRowIsThatOfTheWholeCovariance) {
  std::mt19937_64 random(1);
  for (const double scale : {0.01, 0.3, 1.0, 30.0}) {
    const std::vector<KernelRow> rows = random_rows(random, scale);
    FieldInformation field(3);
    const Eigen::Matrix3d early = field.add(std::span(rows).first(kRows - 1));
    const Eigen::Matrix3d expected = by_definition(rows);
    EXPECT_TRUE((early + field.gain(std::span(rows).last(1))).isApprox(expected, 1e-7)) << scale;
    EXPECT_TRUE(FieldInformation(3).gain(rows).isApprox(expected, 1e-7)) << scale;
  }
}

TEST(Information, ThereIsNoneAboutTurningAnUnknownMap) {
  std::mt19937_64 random(2);
  std::vector<KernelRow> rows = random_rows(random, 3);
  for (KernelRow& row : rows) row.slope[0] = std::complex(0.0, 1.0) * row.value;
  const Eigen::Matrix3d information = FieldInformation(2).gain(rows);
  EXPECT_NEAR(information(0, 0), 0, 1e-8);
  EXPECT_GT(information(1, 1), 1);
}

}  // namespace
}  // namespace palemap
