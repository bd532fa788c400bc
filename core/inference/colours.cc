#include "palemap/core/inference/colours.h"

#include <Eigen/Eigenvalues>

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Colours are solved for one by one while no cell's precision has eigenvalues further apart.
constexpr double kMostImbalance = 6;

void append(const MatrixXd& matrix, std::vector<double>& out) {
  out.insert(out.end(), matrix.data(), matrix.data() + matrix.size());
}

// Removes from a cell's normal equations what its first `clouds` unknowns can absorb, and returns
// how many measurements that took.
int project_out(int clouds, MatrixXd& normal) {
  const VectorXd diagonal = normal.diagonal();
  int spent = 0;
  for (int c = 0; c < clouds; ++c) {
    if (normal(c, c) <= 1e-10 * diagonal[c]) continue;
    const VectorXd column = normal.col(c) / std::sqrt(normal(c, c));
    normal.noalias() -= column.lazyProduct(column.transpose());
    ++spent;
  }
  return spent;
}

void add_estimates(Colours& colours) {
  const int n = colours.count;
  colours.least_chi2 = colours.chi2;
  Eigen::SelfAdjointEigenSolver<MatrixXd> eigen(n);
  for (int i = 0; i < colours.cells; ++i) {
    eigen.compute(MatrixXd(Eigen::Map<const MatrixXd>(&colours.precision[i * n * n], n, n)));
    if (kMostImbalance * eigen.eigenvalues()[0] <= std::max(0.0, eigen.eigenvalues()[n - 1])) {
      colours.estimate.clear();
      colours.covariance.clear();
      return;
    }
    const MatrixXd half = eigen.eigenvectors() * eigen.eigenvalues().cwiseInverse().asDiagonal();
    const MatrixXd covariance = half.lazyProduct(eigen.eigenvectors().transpose());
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
  const int bands = static_cast<int>(target.bands.size()), last = clouds + mapped;
  // For each band: the clouds' spectra, then the mapped surfaces', then the cell's own albedo.
  MatrixXd spectra(last + 1, bands);
  for (int b = 0; b < bands; ++b) {
    const auto albedo = [&](int surface) { return target.surfaces[surface].albedo[b]; };
    for (int c = 0; c < clouds; ++c) spectra(c, b) = albedo(ground.clouds[c]) - ground.albedo[b];
    for (int k = 0; k < mapped; ++k) {
      spectra(clouds + k, b) =
          (1 - ground.cloud_cover) * (albedo(ground.mapped[k]) - albedo(ground.filler));
    }
  }

  Colours colours{.cells = static_cast<int>(cells.size())};
  std::vector<MatrixXd> normals;
  MatrixXd mean = MatrixXd::Zero(mapped, mapped);
  double scale = 0;
  for (const Cell& cell : cells) {
    MatrixXd normal = MatrixXd::Zero(last + 1, last + 1);
    for (int b = 0; b < bands; ++b) {
      const BandSums& sums = cell.bands[b];
      if (sums.count == 0) continue;
      spectra(last, b) = sums.albedo / sums.weight / area_scale - ground.albedo[b];
      const VectorXd weighted = std::sqrt(sums.weight) * area_scale * spectra.col(b);
      normal.noalias() += weighted.lazyProduct(weighted.transpose());
      ++colours.measurements;
    }
    scale += normal.diagonal().segment(clouds, mapped).sum() / colours.cells;
    colours.measurements -= project_out(clouds, normal);
    colours.chi2 += normal(last, last);
    mean += normal.block(clouds, clouds, mapped, mapped) / colours.cells;
    normals.push_back(std::move(normal));
  }

  const Eigen::SelfAdjointEigenSolver<MatrixXd> eigen(mean);
  const int n = static_cast<int>((eigen.eigenvalues().array() > 1e-9 * scale).count());
  colours.count = n;
  if (n == 0) return colours;
  const VectorXd root = eigen.eigenvalues().tail(n).cwiseSqrt();
  const MatrixXd directions = eigen.eigenvectors().rightCols(n).transpose();
  const MatrixXd whitening = root.asDiagonal() * directions;
  const MatrixXd dual = root.cwiseInverse().asDiagonal() * directions;
  append(whitening, colours.whitening);
  for (const MatrixXd& normal : normals) {
    const MatrixXd half = dual.lazyProduct(normal.block(clouds, clouds, mapped, mapped + 1));
    append(half.leftCols(mapped).lazyProduct(dual.transpose()), colours.precision);
    append(half.col(mapped), colours.pull);
  }
  add_estimates(colours);
  return colours;
}

}  // namespace palemap
