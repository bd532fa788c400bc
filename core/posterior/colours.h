#pragma once

#include <vector>

#include "palemap/core/posterior/ground.h"

namespace palemap {

// What each cell's spectrum says about the departures δ of Ground, with its cloud cover left free.
//
// In the coordinates z = whitening · δ, which make the mean precision the identity, cell i has
//     χ²_i(z) = chi2_i − 2 pull_iᵀ z + zᵀ precision_i z.
// Directions of δ that no band can see are left out, so there may be fewer colours than mapped
// surfaces. Matrices are column-major.
struct Colours {
  int count = 0;
  int cells = 0;
  std::vector<double> whitening;  // count × mapped surfaces
  std::vector<double> precision;  // count × count × cells
  std::vector<double> pull;       // count × cells
  double chi2 = 0;                // Σ chi2_i
  int measurements = 0;           // Bands in all cells, less those spent on the clouds.

  // Set where every cell measures all colours about equally well, as it does unless bands are
  // missing. The colours' noises are then nearly uncorrelated in any basis, and on average exactly.
  std::vector<double> estimate;    // count × cells: the z of least χ²
  std::vector<double> covariance;  // count × count × cells: its inverse precision
  double least_chi2 = 0;           // Σ χ²_i there
};

// Albedos are divided by `area_scale`.
Colours colours_of(const Target& target, const Ground& ground, const std::vector<Cell>& cells,
                   double area_scale);

}  // namespace palemap
