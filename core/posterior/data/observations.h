#pragma once

#include <Eigen/Core>

#include "palemap/core/posterior/data/blocks.h"
#include "palemap/core/posterior/gaussian/linear_model.h"

// The blocks' coefficients in at most four colours, so that the fit costs the same for any number
// of bands. A colour is a principal component of the turning light, in units of its noise.
namespace palemap {

inline constexpr int kMostColours = 4;

// A vector or matrix in the colours. It needs no heap.
using Colour = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMostColours, 1>;
using ColourMatrix =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMostColours, kMostColours>;

struct Observations : LinearData {
  Target target;
  Target folded;  // With the orbit by which fluxes became the albedos.
  Blocks blocks;
  int orders = 0;  // The highest order of the spin that shows above the noise.

  Eigen::MatrixXd to_bands;    // bands × colours: the spectrum of each colour.
  Eigen::MatrixXd from_bands;  // colours × bands
  Colour signal;               // The power in each colour beyond the noise, in units of the noise.
  Colour grey;                 // An albedo of 1 in every band.
  Colour residual_colour;      // The unit colour that changes most from block to block.
  Colour mean;                 // The mean spectrum.
  double mean_albedo = 0;      // Its average over the bands, as the noise weighs them.

  // The optical depth of 1 bar of air as an operator on colours: its eigenvectors and eigenvalues.
  ColourMatrix air_colours;
  Colour air_depths;

  std::vector<AlignedVector> noise;  // For each order, the covariance at each block.

  double span_days() const;  // From the first sample to the last, near enough.
  int colours() const { return runs.size; }
  int rows() const { return static_cast<int>(blocks.list.size()); }
};

// The series must hold a sample.
Observations observe(const Target& target, const Series& series, double turns_per_day);

// Other blocks in the colours of `like`. The target must have the same bands.
Observations observe_like(const Observations& like, const Target& target,
                          std::vector<Block> blocks);

std::vector<int> bands_by_wavelength(const Target& target);

// The optical depth of 1 bar of air in each band. A band of unknown wavelength counts as 0.6 µm.
Eigen::VectorXd air_depths_in_bands(const Target& target);

}  // namespace palemap
