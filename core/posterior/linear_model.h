#pragma once

#include <memory>
#include <vector>

#include "palemap/core/forward/harmonic_kernels.h"
#include "palemap/core/posterior/observations.h"

// For given parameters the model is linear and Gaussian, and the orders of the spin are
// independent. At order m, with z the harmonics of some fields on the planet,
//     y = G z + noise,   z ~ N(0, 1),   G[colour, block; field, l] = Σ_law load · kernel.
namespace palemap {

// Beyond the laws of reflection, a basis has Lambert's kernel times P₁ and P₂ of the sine of the
// latitude. The sunlight's change with the season has these two shapes.
inline constexpr int kWinterLaw = kLawCount;
inline constexpr int kSolsticeLaw = kLawCount + 1;
inline constexpr int kLawsWithSeasons = kLawCount + 2;

// The kernels' harmonics in the planet's frame, averaged over each block, times the prior's
// standard deviation of the harmonic that they multiply.
struct Basis {
  int degree = 0;
  std::vector<ComplexColumns> orders;  // Column (law · (degree + 1) + l), with a row a block.
  std::vector<double> deviation;       // That of a real harmonic of each degree.
  // [order · run + block]: the variance that a field of unit variance gives through Lambert's
  // kernel, and through the glint's.
  std::vector<double> diffuse_power;
  std::vector<double> glint_power;
  std::vector<double> typical_power;  // The mean of diffuse_power over all axes.

  const double* column(int order, int law, int l) const {
    return orders[order][law * (degree + 1) + l];
  }
};

// A Gaussian field on the planet, and how it shows.
struct Field {
  int lowest_degree = 1;
  int highest_degree = 0;
  int laws = 1;         // It is seen through the first so many.
  AlignedVector loads;  // [(law · colours + colour) · run + block]

  int first_degree(int order) const { return std::max(order, lowest_degree); }
  int columns(int order) const { return std::max(0, highest_degree + 1 - first_degree(order)); }
};

struct LinearModel {
  int lowest_order = 1;
  int highest_order = 0;
  std::shared_ptr<const Basis> basis;
  std::vector<Field> fields;
  std::vector<AlignedVector> noise;  // [order]: the covariance of the colours at each block.
};

}  // namespace palemap
