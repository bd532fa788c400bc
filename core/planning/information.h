#pragma once

#include <Eigen/Core>
#include <array>
#include <complex>
#include <span>

// The Fisher information that measurements of an unknown map hold about a few parameters θ.
//
// One order of the spin sees a few harmonics z ~ N(0, 1) of the map, as y = G(θ) z + noise. All are
// circular complex, and the noise has variance 1. With the map integrated out, y has the covariance
// K = G Gᴴ + 1, and the information is F_ij = tr(K⁻¹ ∂ᵢK K⁻¹ ∂ⱼK).
namespace palemap {

inline constexpr int kDegreesPerOrder = 6;
inline constexpr int kMostParameters = 3;

using Harmonics = Eigen::Matrix<std::complex<double>, kDegreesPerOrder, 1>;

// One measurement, y = gᴴ z + noise.
struct KernelRow {
  Harmonics value = Harmonics::Zero();  // g
  std::array<Harmonics, kMostParameters> slope{Harmonics::Zero(), Harmonics::Zero(),
                                               Harmonics::Zero()};  // ∂ᵢg
};

// Takes measurements one at a time, each at a cost that does not depend on those before it.
class FieldInformation {
 public:
  // Only the slopes of the first `parameters` are read, and the rest of F is zero.
  explicit FieldInformation(int parameters);

  // Each returns what the rows add to F.
  Eigen::Matrix3d add(std::span<const KernelRow> rows);
  Eigen::Matrix3d gain(std::span<const KernelRow> rows) const;

 private:
  using Square = Eigen::Matrix<std::complex<double>, kDegreesPerOrder, kDegreesPerOrder>;

  Eigen::Matrix3d gain_of(const KernelRow& row) const;

  int parameters_;
  Square covariance_;                          // W = (1 + Gᴴ G)⁻¹, of z given the data.
  std::array<Square, kMostParameters> cross_;  // Cᵢ = Gᴴ ∂ᵢG
  std::array<Square, kMostParameters*(kMostParameters + 1) / 2> slopes_;  // Dᵢⱼ = ∂ᵢGᴴ ∂ⱼG, j ≤ i
};

}  // namespace palemap
