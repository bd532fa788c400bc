#pragma once

#include <Eigen/Core>

// A planet of K surfaces. One resolution element of its map holds four patches, each of one
// surface, and neighbouring patches tend to be alike: their counts are Dirichlet-multinomial. The
// element's colour is the mean of its patches', so it lies in a simplex of K − 1 dimensions.
namespace palemap {

struct Mixture {
  Eigen::MatrixXd corners;  // (K − 1) × K: the colour of each pure surface.
  Eigen::VectorXd shares;   // Of the planet that each covers.
  double blending = 1;      // The Dirichlet's concentration: 0 for pure elements.
};

// The mixture whose elements have the colours `centre` + `shape` u, with u of zero mean and unit
// covariance. The map fixes those two well, whatever the shares and the blending are.
Mixture mixture_with_moments(const Eigen::VectorXd& centre, const Eigen::MatrixXd& shape,
                             const Eigen::VectorXd& shares, double blending);

// K × n: the covers that an element can have.
Eigen::MatrixXd possible_covers(int surfaces);

// The log probability of each column of `covers`.
Eigen::VectorXd log_cover_priors(const Mixture& mixture, const Eigen::MatrixXd& covers);

// Writes the posterior probability of each of `covers` to a column of `odds`, up to a factor for
// each pixel. `likelihoods` is as from pixel_likelihoods. Returns each pixel's log evidence.
Eigen::ArrayXf cover_odds(const Mixture& mixture, const Eigen::MatrixXd& covers,
                          const Eigen::MatrixXf& likelihoods, Eigen::ArrayXXf& odds);

}  // namespace palemap
