#include "palemap/core/posterior/data/neighbour_scatter.h"

#include "palemap/core/infra/decompositions.h"

namespace palemap {
namespace {

constexpr int kMostBandGroups = 6;
constexpr double kFewestDifferences = 20;

}  // namespace

NeighbourScatter::NeighbourScatter(int bands)
    : bands_(bands),
      products_(Eigen::MatrixXd::Zero(std::min(bands, kMostBandGroups),
                                      std::min(bands, kMostBandGroups))),
      counts_(Eigen::VectorXd::Zero(products_.rows())) {}

void NeighbourScatter::begin_block(int samples) {
  differences_.setZero(counts_.size(), samples);
  members_.setZero(counts_.size(), samples);
  lost_.setZero(counts_.size());
}

void NeighbourScatter::add_band(int band, const double* residuals,
                                const std::vector<double>& weights, double lost) {
  const Eigen::Index group = band * counts_.size() / bands_;
  lost_[group] = std::max(lost_[group], lost);
  for (int k = 1; k < differences_.cols(); ++k) {
    const double weight = difference_weight(weights[k], weights[k - 1]);
    differences_(group, k) += std::sqrt(weight) * (residuals[k] - residuals[k - 1]);
    members_(group, k) += weight > 0 ? 1 : 0;
  }
}

void NeighbourScatter::end_block() {
  differences_.array() /= members_.array().max(1).sqrt();
  products_ += differences_.lazyProduct(differences_.transpose());
  counts_ += (members_.array().min(1).rowwise().sum().matrix() - lost_).cwiseMax(0);
}

double NeighbourScatter::noise_scale() const {
  std::vector<int> groups;
  for (int group = 0; group < counts_.size(); ++group) {
    if (counts_[group] >= kFewestDifferences) groups.push_back(group);
  }
  if (groups.empty()) return 1;
  const Eigen::VectorXd scale = counts_(groups).cwiseSqrt().cwiseInverse();
  const Eigen::VectorXd variances =
      symmetric_eigen(scale.asDiagonal() * products_(groups, groups) * scale.asDiagonal()).values;
  return std::sqrt(
      std::max(1.0, variances.head(std::max<Eigen::Index>(1, variances.size() / 2)).mean()));
}

}  // namespace palemap
