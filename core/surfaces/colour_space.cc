#include "palemap/core/surfaces/colour_space.h"

#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// A colour is resolved when the mean map holds this share of its variance, and the errors the rest.
constexpr double kResolvedShare = 0.2;
// A colour this much weaker than the first is within what the laws of reflection leave unexplained.
constexpr double kLeastAmplitude = 0.04;
// A map cut off at a degree rings, and so strays from every mixture by this share of its variance.
constexpr double kRinging = 0.05;
// The most that a pixel's measurement can be, in the map's standard deviations. The axis's error
// can make a hardly seen pixel's variance exceed the prior's, and its likelihood then has no peak.
constexpr double kFarthest = 5;

Eigen::VectorXd value_at(const ColourMap& map, int pixel) {
  Eigen::VectorXd value(map.colours);
  for (int c = 0; c < map.colours; ++c) value[c] = map.value[c][pixel];
  return value;
}

Eigen::MatrixXd covariance_at(const ColourMap& map, int pixel) {
  Eigen::MatrixXd covariance(map.colours, map.colours);
  for (int k = 0; k < covariance.size(); ++k) covariance(k) = map.covariance[k][pixel];
  return covariance;
}

double resolved_share(const ColourMap& map, const Eigen::VectorXd& direction) {
  double weight = 0, sum = 0, squares = 0, error = 0;
  for (int p = 0; p < map.value.rows(); ++p) {
    double value = 0, variance = 0;
    for (int i = 0; i < map.colours; ++i) {
      value += direction[i] * map.value[i][p];
      for (int j = 0; j < map.colours; ++j) {
        variance += direction[i] * direction[j] * map.covariance[i * map.colours + j][p];
      }
    }
    weight += map.exposure[p];
    sum += map.exposure[p] * value;
    squares += map.exposure[p] * square(value);
    error += map.exposure[p] * variance;
  }
  const double spread = weight > 0 ? squares - square(sum) / weight : 0;
  return spread > 0 ? spread / (spread + error) : 0;
}

int term_count(Eigen::Index coordinates) {
  return static_cast<int>(coordinates * (coordinates + 3) / 2);
}

}  // namespace

ColourSpace colour_space(const ColourMap& map) {
  const auto bands = static_cast<Eigen::Index>(map.mean.size());
  if (map.colours == 0) return {.to_bands = Eigen::MatrixXd(bands, 0)};
  const SymmetricEigen eigen = symmetric_eigen(
      Eigen::Map<const Eigen::MatrixXd>(map.prior.data(), map.colours, map.colours));
  const Eigen::Map<const Eigen::MatrixXd> spectra(map.spectra.data(), map.colours, bands);
  const double strongest = eigen.values[map.colours - 1];
  const auto count = (eigen.values.array() > std::max(0.0, 1e-10 * strongest)).count();
  ColourSpace space{Eigen::MatrixXd(count, map.colours), Eigen::MatrixXd(bands, count)};
  for (int k = 0; k < count; ++k) {
    const Eigen::VectorXd direction = eigen.vectors.col(map.colours - 1 - k);
    const double variance = eigen.values[map.colours - 1 - k];
    space.from_map.row(k) = direction / std::sqrt(variance);
    space.to_bands.col(k) = spectra.transpose().lazyProduct(direction) * std::sqrt(variance);
    const bool resolved = variance > square(kLeastAmplitude) * strongest &&
                          resolved_share(map, direction) > kResolvedShare;
    if (resolved && space.resolved == k) ++space.resolved;
  }
  return space;
}

Eigen::MatrixXf pixel_likelihoods(const ColourMap& map, const ColourSpace& space, int coordinates) {
  const Eigen::MatrixXd project = space.from_map.topRows(coordinates);
  Eigen::MatrixXf rows = Eigen::MatrixXf::Zero(map.value.rows(), term_count(coordinates));
  for (int p = 0; p < rows.rows(); ++p) {
    const Eigen::VectorXd value = project.lazyProduct(value_at(map, p));
    const Eigen::MatrixXd half = project.lazyProduct(covariance_at(map, p));
    const SymmetricEigen errors = symmetric_eigen(half.lazyProduct(project.transpose()));
    for (int k = 0; k < coordinates; ++k) {
      // A posterior N(y, c) under the prior N(0, 1) comes from measuring y / (1 − c) with the
      // variance c / (1 − c).
      const auto axis = errors.vectors.col(k);
      const double c = std::clamp(errors.values[k], 0.0, 1.0);
      const double y = std::clamp(axis.dot(value), -kFarthest * (1 - c), kFarthest * (1 - c));
      const double scale = 1 / (c + kRinging * (1 - c));
      for (int i = 0, term = coordinates; i < coordinates; ++i) {
        rows(p, i) += static_cast<float>(scale * y * axis[i]);
        for (int j = 0; j <= i; ++j, ++term) {
          rows(p, term) -=
              static_cast<float>((i == j ? 0.5 : 1) * scale * (1 - c) * axis[i] * axis[j]);
        }
      }
    }
  }
  return rows;
}

Eigen::MatrixXf quadratic_terms(const Eigen::MatrixXd& points) {
  Eigen::MatrixXf terms(term_count(points.rows()), points.cols());
  for (Eigen::Index n = 0; n < points.cols(); ++n) {
    for (Eigen::Index i = 0, term = points.rows(); i < points.rows(); ++i) {
      terms(i, n) = static_cast<float>(points(i, n));
      for (int j = 0; j <= i; ++j)
        terms(term++, n) = static_cast<float>(points(i, n) * points(j, n));
    }
  }
  return terms;
}

}  // namespace palemap
