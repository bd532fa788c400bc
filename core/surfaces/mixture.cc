#include "palemap/core/surfaces/mixture.h"

#include <vector>

#include "palemap/core/infra/log_sums.h"
#include "palemap/core/surfaces/colour_space.h"

namespace palemap {
namespace {

constexpr int kPatches = 4;

}  // namespace

Mixture mixture_with_moments(const Eigen::VectorXd& centre, const Eigen::MatrixXd& shape,
                             const Eigen::VectorXd& shares, double blending) {
  const Eigen::Index surfaces = shares.size();
  // Helmert's contrasts, which have zero mean and unit covariance over pure surfaces.
  Eigen::MatrixXd contrasts = Eigen::MatrixXd::Zero(surfaces - 1, surfaces);
  for (Eigen::Index k = 0; k + 1 < surfaces; ++k) {
    const double later = shares.tail(surfaces - k - 1).sum(), rest = later + shares[k];
    contrasts(k, k) = std::sqrt(later / (shares[k] * rest));
    contrasts.row(k).tail(surfaces - k - 1).setConstant(-std::sqrt(shares[k] / (later * rest)));
  }
  const double variance_kept = (kPatches + blending) / (kPatches * (1 + blending));
  Mixture mixture{shape.lazyProduct(contrasts) / std::sqrt(variance_kept), shares, blending};
  mixture.corners.colwise() += centre;
  return mixture;
}

Eigen::MatrixXd possible_covers(int surfaces) {
  std::vector<double> covers;
  // The patches' surfaces run through the lists that never decrease.
  for (std::vector<int> patches(kPatches);;) {
    covers.resize(covers.size() + surfaces);
    for (const int surface : patches) covers[covers.size() - surfaces + surface] += 1.0 / kPatches;
    int last = kPatches - 1;
    while (last >= 0 && patches[last] == surfaces - 1) --last;
    if (last < 0) break;
    std::fill(patches.begin() + last, patches.end(), patches[last] + 1);
  }
  return Eigen::Map<Eigen::MatrixXd>(covers.data(), surfaces, std::ssize(covers) / surfaces);
}

Eigen::VectorXd log_cover_priors(const Mixture& mixture, const Eigen::MatrixXd& covers) {
  double common = 1;
  for (int n = 0; n < kPatches; ++n) common *= (n + 1) / (mixture.blending + n);
  Eigen::VectorXd priors(covers.cols());
  for (Eigen::Index column = 0; column < covers.cols(); ++column) {
    double prior = common;
    for (Eigen::Index k = 0; k < covers.rows(); ++k) {
      for (int n = 0; n < covers(k, column) * kPatches; ++n) {
        prior *= (mixture.blending * mixture.shares[k] + n) / (n + 1);
      }
    }
    priors[column] = std::log(prior);
  }
  return priors;
}

Eigen::ArrayXf cover_odds(const Mixture& mixture, const Eigen::MatrixXd& covers,
                          const Eigen::MatrixXf& likelihoods, Eigen::ArrayXXf& odds) {
  const Eigen::MatrixXf terms = quadratic_terms(mixture.corners.lazyProduct(covers));
  const Eigen::VectorXf priors = log_cover_priors(mixture, covers).cast<float>();
  odds.resize(likelihoods.rows(), covers.cols());
  Eigen::ArrayXf log_evidence(odds.rows());
  log_sum_exp({likelihoods.data(), terms.data(), priors.data(), static_cast<int>(odds.rows()),
               static_cast<int>(terms.rows()), static_cast<int>(odds.cols())},
              odds.data(), log_evidence.data());
  return log_evidence;
}

}  // namespace palemap
