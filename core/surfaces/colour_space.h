#pragma once

#include <Eigen/Core>

#include "palemap/core/surfaces/colour_map.h"

// The colours in which a map varies, and what the light curve alone says about them at each pixel.
namespace palemap {

// The principal colours of the map, strongest first. A coordinate is in units of the map's own
// standard deviation, so over the planet the coordinates have about the unit covariance.
struct ColourSpace {
  Eigen::MatrixXd from_map;  // coordinates × colours of the map
  Eigen::MatrixXd to_bands;  // bands × coordinates
  int resolved = 0;          // How many of the first coordinates the data map above their errors.
};

// Colours that have no variance are left out.
ColourSpace colour_space(const ColourMap& map);

// A row for each pixel, which times quadratic_terms(x) is the log likelihood, less a constant, of
// the first `coordinates` being x there. It is the pixel's posterior divided by its Gaussian prior,
// which undoes the shrinking towards the mean.
Eigen::MatrixXf pixel_likelihoods(const ColourMap& map, const ColourSpace& space, int coordinates);

// For each column x: the x_i, and then the x_i x_j with j <= i.
Eigen::MatrixXf quadratic_terms(const Eigen::MatrixXd& points);

}  // namespace palemap
