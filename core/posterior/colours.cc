#include "palemap/core/posterior/colours.h"

#include "palemap/core/infra/decompositions.h"
#include "palemap/core/unmixing/unmixing.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Colours are solved for one by one while no cell's precision has eigenvalues further apart.
constexpr double kMostImbalance = 6;

void append(const MatrixXd& matrix, std::vector<double>& out) {
  out.insert(out.end(), matrix.data(), matrix.data() + matrix.size());
}

// One row for each band: the clouds' spectra, then the mapped surfaces', all less what they cover.
MatrixXd contrasts(const Target& target, const Ground& ground) {
  MatrixXd spectra(target.bands.size(), ground.clouds.size() + ground.mapped.size());
  for (int b = 0; b < spectra.rows(); ++b) {
    const auto albedo = [&](int surface) { return target.surfaces[surface].albedo[b]; };
    int column = 0;
    for (const int cloud : ground.clouds) spectra(b, column++) = albedo(cloud) - ground.albedo[b];
    for (const int mapped : ground.mapped) {
      spectra(b, column++) = (1 - ground.cloud_cover) * (albedo(mapped) - albedo(ground.filler));
    }
  }
  return spectra;
}

// One cell's least-squares problem: the spectra, and last its albedos less `level`, over their σ.
struct Weighted {
  VectorXd weight;  // 1 / σ, or 0
  MatrixXd columns;

  Weighted(const MatrixXd& spectra, const Cell& cell, const VectorXd& level, double area_scale)
      : weight(spectra.rows()), columns(spectra.rows(), spectra.cols() + 1) {
    for (int b = 0; b < spectra.rows(); ++b) {
      const BandSums& sums = cell.bands[b];
      weight[b] = std::sqrt(sums.weight) * area_scale;
      for (int k = 0; k < spectra.cols(); ++k) columns(b, k) = weight[b] * spectra(b, k);
      columns(b, spectra.cols()) =
          sums.count == 0 ? 0 : weight[b] * (sums.albedo / sums.weight / area_scale - level[b]);
    }
  }

  // Takes from the later columns what the first `count` can absorb (Gram–Schmidt), and returns
  // how many measurements that took.
  int project_out(int count) {
    const VectorXd before = columns.colwise().squaredNorm();
    int spent = 0;
    for (int k = 0; k < count; ++k) {
      const double left = columns.col(k).squaredNorm();
      if (left <= 1e-14 * before[k]) continue;
      for (int j = k + 1; j < columns.cols(); ++j) {
        columns.col(j) -= columns.col(k).dot(columns.col(j)) / left * columns.col(k);
      }
      ++spent;
    }
    return spent;
  }
};

// The mean ground's albedo, moved by the constant spectrum that no mixture of the surfaces can
// make. A mistake in their spectra leaves one, and it would otherwise pass for noise. One round
// finds it where all cells weigh the bands alike.
VectorXd level_of(const MatrixXd& spectra, const Ground& ground, const std::vector<Cell>& cells,
                  double area_scale) {
  VectorXd level = Eigen::Map<const VectorXd>(ground.albedo.data(), spectra.rows());
  for (int round = 0; round < 4; ++round) {
    VectorXd misses = VectorXd::Zero(level.size()), weights = misses;
    for (const Cell& cell : cells) {
      Weighted problem(spectra, cell, level, area_scale);
      problem.project_out(static_cast<int>(spectra.cols()));
      misses += problem.weight.cwiseProduct(problem.columns.col(spectra.cols()));
      weights += problem.weight.cwiseAbs2();
    }
    for (int b = 0; b < level.size(); ++b) level[b] += weights[b] > 0 ? misses[b] / weights[b] : 0;
  }
  return level;
}

void add_estimates(Colours& colours) {
  const int n = colours.count;
  colours.least_chi2 = colours.chi2;
  for (int i = 0; i < colours.cells; ++i) {
    const SymmetricEigen eigen =
        symmetric_eigen(Eigen::Map<const MatrixXd>(&colours.precision[i * n * n], n, n));
    if (kMostImbalance * eigen.values[0] <= std::max(0.0, eigen.values[n - 1])) {
      colours.estimate.clear();
      colours.covariance.clear();
      return;
    }
    const MatrixXd half = eigen.vectors * eigen.values.cwiseInverse().asDiagonal();
    const MatrixXd covariance = half.lazyProduct(eigen.vectors.transpose());
    const Eigen::Map<const VectorXd> pull(&colours.pull[i * n], n);
    const VectorXd estimate = covariance.lazyProduct(pull);
    colours.least_chi2 -= estimate.dot(pull);
    append(estimate, colours.estimate);
    append(covariance, colours.covariance);
  }
}

}  // namespace

Colours colours_of(const Target& target, const Ground& ground, const std::vector<Cell>& cells,
                   double area_scale) {
  const int clouds = static_cast<int>(ground.clouds.size());
  const int mapped = static_cast<int>(ground.mapped.size());
  const MatrixXd spectra = contrasts(target, ground);
  const VectorXd level = level_of(spectra, ground, cells, area_scale);

  Colours colours{.cells = static_cast<int>(cells.size())};
  std::vector<MatrixXd> normals;
  MatrixXd mean = MatrixXd::Zero(mapped, mapped);
  double scale = 0;
  for (const Cell& cell : cells) {
    Weighted problem(spectra, cell, level, area_scale);
    scale += problem.columns.middleCols(clouds, mapped).squaredNorm() / colours.cells;
    colours.measurements += measured_bands(cell.bands) - problem.project_out(clouds);
    const MatrixXd left = problem.columns.rightCols(mapped + 1);
    MatrixXd normal = left.transpose().lazyProduct(left);
    colours.chi2 += normal(mapped, mapped);
    mean += normal.topLeftCorner(mapped, mapped) / colours.cells;
    normals.push_back(std::move(normal));
  }

  const SymmetricEigen eigen = symmetric_eigen(mean);
  const int n = static_cast<int>((eigen.values.array() > 1e-9 * scale).count());
  colours.count = n;
  if (n == 0) return colours;
  const VectorXd root = eigen.values.tail(n).cwiseSqrt();
  const MatrixXd directions = eigen.vectors.rightCols(n).transpose();
  const MatrixXd whitening = root.asDiagonal() * directions;
  const MatrixXd dual = root.cwiseInverse().asDiagonal() * directions;
  append(whitening, colours.whitening);
  for (const MatrixXd& normal : normals) {
    const MatrixXd half = dual.lazyProduct(normal.topRows(mapped));
    append(half.leftCols(mapped).lazyProduct(dual.transpose()), colours.precision);
    append(half.col(mapped), colours.pull);
  }
  add_estimates(colours);
  return colours;
}

}  // namespace palemap
