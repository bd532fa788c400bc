#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "palemap/core/estimate.h"

// A map of land whose prior has coasts. Land is where a Gaussian field g lies above a sea level:
//     land(p) = 1 / (1 + exp(−(g(p) − level) / shore)).
// The light curve's likelihood of the land's harmonics is their Gaussian posterior over its prior.
// The field is sampled by Hamiltonian Monte Carlo; docs/surfaces.md has the measured gain.
namespace palemap {

// What the Gaussian fit knows of the land's real harmonics, in the order of harmonic_index. Entry 0
// of each is not read.
struct LandHarmonics {
  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
  Eigen::VectorXd prior_deviation;
  // The land that the observations see on average is its mean over the sphere, plus this times
  // its harmonics.
  Eigen::VectorXd view;
  double seen_mean = 0;
  double seen_mean_error = 0;
};

struct CoastSampling {
  int nside = 16;
  std::uint32_t seed = 1;
  int threads = 1;       // Does not change the result.
  int iterations = 500;  // Of each chain, after half as many to warm up.
};

struct Coasts {
  Layer land;  // The posterior's mean and standard deviation, on HEALPix.
  // Gelman and Rubin's split R̂ of the land at a place, which 99 % of places lie below. It is 1
  // where the chains agree.
  double r_hat = 0;

  bool converged() const { return r_hat < 1.1; }
};

Coasts sample_coasts(const LandHarmonics& land, const CoastSampling& sampling);

}  // namespace palemap
