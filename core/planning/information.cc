#include "palemap/core/planning/information.h"

namespace palemap {

FieldInformation::FieldInformation(int parameters)
    : parameters_(parameters), covariance_(Square::Identity()) {
  cross_.fill(Square::Zero());
  slopes_.fill(Square::Zero());
}

// Given the earlier data, y is Gaussian with a mean μ and a variance v, and adds
//     2 Re E[∂ᵢμ* ∂ⱼμ] / v + ∂ᵢv ∂ⱼv / v².
// With h = W g, eᵢ = ∂ᵢg − Cᵢᴴ h and uᵢ = Cᵢ h − eᵢ,
//     v = 1 + gᴴ h,   ∂ᵢv = 2 Re eᵢᴴ h,   E[∂ᵢμ* ∂ⱼμ] = hᴴ Dᵢⱼ h + eᵢᴴ eⱼ − uᵢᴴ W uⱼ.
Eigen::Matrix3d FieldInformation::gain_of(const KernelRow& row) const {
  const Harmonics h = covariance_.lazyProduct(row.value);
  const double variance = 1 + row.value.dot(h).real();
  std::array<Harmonics, kMostParameters> e, u;
  std::array<double, kMostParameters> log_slope{};
  Eigen::Matrix3d gain = Eigen::Matrix3d::Zero();
  for (int i = 0, pair = 0; i < parameters_; ++i) {
    e[i] = row.slope[i] - cross_[i].adjoint().lazyProduct(h);
    u[i] = cross_[i].lazyProduct(h) - e[i];
    log_slope[i] = 2 * e[i].dot(h).real() / variance;
    const Harmonics weighted = covariance_.lazyProduct(u[i]);
    for (int j = 0; j <= i; ++j, ++pair) {
      const Harmonics moved = slopes_[pair].lazyProduct(h);
      const double of_mean = (h.dot(moved) + e[i].dot(e[j]) - weighted.dot(u[j])).real();
      gain(i, j) = gain(j, i) = 2 * of_mean / variance + log_slope[i] * log_slope[j];
    }
  }
  return gain;
}

Eigen::Matrix3d FieldInformation::add(std::span<const KernelRow> rows) {
  Eigen::Matrix3d gain = Eigen::Matrix3d::Zero();
  for (const KernelRow& row : rows) {
    gain += gain_of(row);
    const Harmonics h = covariance_.lazyProduct(row.value);
    const Harmonics scaled = h / (1 + row.value.dot(h).real());
    covariance_ -= scaled.lazyProduct(h.adjoint());
    for (int i = 0, pair = 0; i < parameters_; ++i) {
      cross_[i] += row.value.lazyProduct(row.slope[i].adjoint());
      for (int j = 0; j <= i; ++j, ++pair) {
        slopes_[pair] += row.slope[i].lazyProduct(row.slope[j].adjoint());
      }
    }
  }
  return gain;
}

Eigen::Matrix3d FieldInformation::gain(std::span<const KernelRow> rows) const {
  return rows.size() == 1 ? gain_of(rows.front()) : FieldInformation(*this).add(rows);
}

}  // namespace palemap
