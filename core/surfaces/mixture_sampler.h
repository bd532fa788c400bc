#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "palemap/core/surfaces/mixture.h"

namespace palemap {

struct MixtureData {
  Eigen::MatrixXf likelihoods;  // Of pixels spread evenly over the sphere; see pixel_likelihoods.
  // A colour x has the albedos mean + to_bands x, in a few broad bands.
  Eigen::VectorXd mean;
  Eigen::VectorXd mean_error;
  Eigen::MatrixXd to_bands;
  std::optional<int> reddest;  // Of those bands, where their wavelengths are known.
};

// Draws from the posterior of a mixture with one more surface than there are coordinates, by
// Metropolis's method. The surfaces are put in the same order in every draw: darkest first in the
// reddest band, or else on average. Air adds least to that band, so a sea comes before a forest.
std::vector<Mixture> sample_mixtures(const MixtureData& data, std::uint32_t seed);

}  // namespace palemap
