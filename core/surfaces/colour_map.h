#pragma once

#include <vector>

#include "palemap/core/infra/columns.h"

namespace palemap {

// The Gaussian posterior of the fixed map, in a few colours (at most four, however many bands there
// are). The albedo at a pixel is
//     mean[band] + Σ_c spectra[band · colours + c] · value[c][pixel].
// It is smoothed to about 20°, and shrunk towards the mean where the data say little.
struct ColourMap {
  int colours = 0;
  int nside = 0;                   // HEALPix, RING.
  std::vector<double> mean;        // For each band.
  std::vector<double> mean_error;  // 1σ
  std::vector<double> spectra;     // The noise is about equal and independent in these colours.
  Columns value;                   // pixels × colours
  Columns covariance;              // pixels × colours²: the error at each pixel.
  std::vector<double> prior;       // colours²: the map's own covariance at a pixel, from the fit.
  std::vector<double> exposure;    // How well each pixel is seen; 1 for the best.
  std::vector<Columns> draws;      // Seeded draws of `value`.
};

}  // namespace palemap
