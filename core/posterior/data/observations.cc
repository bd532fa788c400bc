#include "palemap/core/posterior/data/observations.h"

#include <numeric>

#include "palemap/core/forward/reflection.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Many faint channels would have principal components of noise, so neighbours are averaged first.
constexpr int kMostGroups = 10;
constexpr int kStrongOrders = 3;
// Order 4 adds to the map even where each block's own is lost in the noise.
constexpr int kFewestOrders = 4;
// The precision that an unmeasured colour is given, over that of a typical measurement.
constexpr double kLeastPrecision = 1e-9;

VectorXd precisions(const Blocks& blocks, const Block& block, int order) {
  const Eigen::Map<const VectorXd> variance(&block.variance[order * blocks.bands], blocks.bands);
  return variance.cwiseInverse() / square(blocks.noise_scale);
}

// The real and imaginary parts, as two columns.
MatrixXd coefficients(const Blocks& blocks, const Block& block, int order) {
  MatrixXd parts(blocks.bands, 2);
  for (int band = 0; band < blocks.bands; ++band) {
    const Complex y = block.coefficient[order * blocks.bands + band];
    parts.row(band) << y.real(), y.imag();
  }
  return parts;
}

// bands × groups, with a 1 where the band is in the group.
MatrixXd group_bands(const Target& target) {
  const int bands = static_cast<int>(target.bands.size()), groups = std::min(bands, kMostGroups);
  const std::vector<int> order = bands_by_wavelength(target);
  MatrixXd members = MatrixXd::Zero(bands, groups);
  for (int k = 0; k < bands; ++k) members(order[k], k * groups / bands) = 1;
  return members;
}

// A typical precision of a coefficient in each band. Order 0 counts too, as it is always measured.
VectorXd typical_precisions(const Blocks& blocks) {
  VectorXd sum = VectorXd::Zero(blocks.bands);
  for (const Block& block : blocks.list) {
    sum += precisions(blocks, block, 1) + 1e-3 * precisions(blocks, block, 0);
  }
  return sum.cwiseMax(1e-12 * sum.maxCoeff()) / static_cast<double>(blocks.list.size());
}

// Keeps the components whose power is beyond what noise can give (Marchenko & Pastur 1967), and
// one more: a faint signal can still add up over the blocks.
void choose_colours(Observations& observations) {
  const Blocks& blocks = observations.blocks;
  const MatrixXd members = group_bands(observations.target);
  const Eigen::Index groups = members.cols();
  MatrixXd power = MatrixXd::Zero(groups, groups);
  for (const Block& block : blocks.list) {
    for (int m = 1; m <= kStrongOrders; ++m) {
      const VectorXd precision = precisions(blocks, block, m);
      const VectorXd total = (members.transpose() * precision).cwiseMax(1e-300);
      const MatrixXd sums =
          members.transpose() * (precision.asDiagonal() * coefficients(blocks, block, m));
      const MatrixXd whitened = total.cwiseSqrt().cwiseInverse().asDiagonal() * sums;
      power += whitened * whitened.transpose();
    }
  }
  const double count = kStrongOrders * observations.rows();
  const SymmetricEigen components = symmetric_eigen(power / count);
  const double edge = square(1 + std::sqrt(static_cast<double>(groups) / (2 * count)));
  const Eigen::Index significant = (components.values.array() > edge).count();
  const Eigen::Index measured = (power.diagonal().array() > 0).count();
  const int colours = static_cast<int>(
      std::clamp<Eigen::Index>(std::min(significant + 1, measured), 1, kMostColours));

  MatrixXd vectors = components.vectors.rightCols(colours).rowwise().reverse();
  const VectorXd precision = typical_precisions(blocks);
  const VectorXd root = (members.transpose() * precision).cwiseSqrt();
  for (int c = 0; c < colours; ++c) vectors.col(c) *= vectors.col(c).dot(root) < 0 ? -1 : 1;
  observations.runs = {colours, padded_to_vector(observations.rows())};
  observations.to_bands = members * root.cwiseInverse().asDiagonal() * vectors;
  observations.from_bands = observations.to_bands.transpose() * precision.asDiagonal();
  observations.signal =
      (components.values.tail(colours).reverse().array() - 1).max(1 / std::sqrt(count));

  const Eigen::Map<const VectorXd> mean(blocks.mean_albedo.data(), blocks.bands);
  observations.grey = observations.from_bands.rowwise().sum();
  observations.mean = observations.from_bands * mean;
  observations.mean_albedo =
      std::max(precision.dot(mean) / precision.sum(), 1 / std::sqrt(count * precision.sum()));
}

void project(Observations& observations) {
  const auto [colours, run] = observations.runs;
  const Blocks& blocks = observations.blocks;
  observations.data.reset(colours * run, kHighestOrder + 1);
  for (int m = 0; m <= kHighestOrder; ++m) {
    AlignedVector noise(colours * colours * run);
    for (int c = 0; c < colours; ++c) std::fill_n(&noise[(c * colours + c) * run], run, 1);
    for (int row = 0; row < observations.rows(); ++row) {
      const MatrixXd weighted =
          observations.to_bands.transpose() * precisions(blocks, blocks.list[row], m).asDiagonal();
      MatrixXd precision = weighted * observations.to_bands;
      precision.diagonal().array() += kLeastPrecision * std::max(1.0, precision.trace());
      const MatrixXd covariance = Cholesky(precision).inverse();
      const MatrixXd y = covariance * (weighted * coefficients(blocks, blocks.list[row], m));
      for (int a = 0; a < colours; ++a) {
        observations.data.set(a * run + row, m, {y(a, 0), y(a, 1)});
        for (int b = 0; b < colours; ++b) noise[(a * colours + b) * run + row] = covariance(a, b);
      }
    }
    observations.noise.push_back(std::move(noise));
  }
}

// The highest order whose power in the first colour is 2σ beyond the noise.
int orders_above_noise(const Observations& observations) {
  const int rows = observations.rows();
  for (int m = kHighestOrder; m > kFewestOrders; --m) {
    double power = 0;
    for (int row = 0; row < rows; ++row) {
      power += std::norm(observations.data.at(row, m)) / observations.noise[m][row];
    }
    if (power > rows + 2 * std::sqrt(rows)) return m;
  }
  return kFewestOrders;
}

// The first principal component of the second differences between blocks.
Colour residual_colour_of(const Observations& observations) {
  const int colours = observations.colours(), run = observations.runs.run;
  MatrixXd power = MatrixXd::Zero(colours, colours), parts(colours, 2);
  power(0, 0) = 1e-9;
  for (int m = 1; m <= observations.orders; ++m) {
    for (int row = 1; row + 1 < observations.rows(); ++row) {
      for (int c = 0; c < colours; ++c) {
        const auto at = [&](int step) { return observations.data.at(c * run + row + step, m); };
        const Complex bend = at(-1) - 2.0 * at(0) + at(1);
        parts.row(c) << bend.real(), bend.imag();
      }
      const double* noise = &observations.noise[m][row];
      power += parts * parts.transpose() * (m * m / (noise[-1] + 4 * noise[0] + noise[1]));
    }
  }
  const Colour first = symmetric_eigen(power).vectors.rightCols<1>();
  return first.dot(observations.grey) < 0 ? Colour(-first) : first;
}

}  // namespace

double Observations::span_days() const {
  double first = HUGE_VAL, last = -HUGE_VAL;
  for (const Block& block : blocks.list) {
    first = std::min(first, block.days - std::sqrt(3) * block.spread_days);
    last = std::max(last, block.days + std::sqrt(3) * block.spread_days);
  }
  return last - first;
}

std::vector<int> bands_by_wavelength(const Target& target) {
  std::vector<int> order(target.bands.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int b) { return target.bands[b].center_um.value_or(0); });
  return order;
}

VectorXd air_depths_in_bands(const Target& target) {
  VectorXd depths(target.bands.size());
  for (Eigen::Index band = 0; band < depths.size(); ++band) {
    depths[band] = rayleigh_depth(std::max(0.25, target.bands[band].center_um.value_or(0.6)), 1);
  }
  return depths;
}

Observations observe(const Target& target, const Series& series, double turns_per_day) {
  Observations observations{{}, target, target};
  if (series.orbit) observations.folded.orbit = *series.orbit;
  observations.blocks = reduce_to_blocks(observations.folded, series, turns_per_day);
  choose_colours(observations);
  project(observations);
  observations.orders = orders_above_noise(observations);
  observations.residual_colour = residual_colour_of(observations);
  const SymmetricEigen air = symmetric_eigen(
      observations.from_bands * air_depths_in_bands(target).asDiagonal() * observations.to_bands);
  observations.air_colours = air.vectors;
  observations.air_depths = air.values;
  return observations;
}

Observations observe_like(const Observations& like, const Target& target,
                          std::vector<Block> blocks) {
  Observations observations = like;
  observations.target = observations.folded = target;
  observations.blocks.turns_per_day = 24 / target.planet.spin_period_hours.value();
  observations.blocks.list = std::move(blocks);
  for (Block& block : observations.blocks.list)
    block.source_shares.resize(like.blocks.sources.size());
  observations.runs.run = padded_to_vector(observations.rows());
  observations.noise.clear();
  project(observations);
  return observations;
}

}  // namespace palemap
