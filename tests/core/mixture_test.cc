#include "palemap/core/surfaces/mixture.h"

#include <gtest/gtest.h>

namespace palemap {
namespace {

TEST(Mixture, ItsElementsHaveTheMomentsThatItWasGiven) {
  for (int surfaces = 2; surfaces <= 5; ++surfaces) {
    const int size = surfaces - 1;
    const Eigen::VectorXd centre = Eigen::VectorXd::LinSpaced(size, -0.3, 0.4);
    Eigen::MatrixXd shape(size, size);
    for (int k = 0; k < shape.size(); ++k) shape(k) = std::sin(1 + k * k);
    Eigen::VectorXd shares = Eigen::VectorXd::LinSpaced(surfaces, 1, 7);
    shares /= shares.sum();
    const Mixture mixture = mixture_with_moments(centre, shape, shares, 0.7);
    const Eigen::MatrixXd covers = possible_covers(surfaces);
    const Eigen::VectorXd log_priors = log_cover_priors(mixture, covers);

    double total = 0;
    Eigen::VectorXd mean_cover = Eigen::VectorXd::Zero(surfaces);
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(size, size);
    for (int n = 0; n < covers.cols(); ++n) {
      const double prior = std::exp(log_priors[n]);
      const Eigen::VectorXd offset = mixture.corners.lazyProduct(covers.col(n)) - centre;
      total += prior;
      mean_cover += prior * covers.col(n);
      covariance += prior * offset.lazyProduct(offset.transpose());
    }
    EXPECT_NEAR(total, 1, 1e-12);
    EXPECT_LT((mean_cover - shares).norm(), 1e-12);
    EXPECT_LT((mixture.corners.lazyProduct(shares) - centre).norm(), 1e-12);
    EXPECT_LT((covariance - shape.lazyProduct(shape.transpose())).norm(), 1e-12);
  }
}

}  // namespace
}  // namespace palemap
