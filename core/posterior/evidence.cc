#include "palemap/core/posterior/evidence.h"

#include <stdexcept>

#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Group = GaussianModel::Group;

std::vector<double> flat(const MatrixXd& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

std::vector<double> power_spectrum(double slope) {
  std::vector<double> power{0};
  double variance = 0;
  for (int l = 1; l <= kMapDegree; ++l) {
    power.insert(power.end(), 2 * l + 1, std::pow(1 + l, -slope));
    variance += (2 * l + 1) * power.back() / (4 * kPi);
  }
  for (double& value : power) value /= variance;
  return power;
}

// Both functions return what the colours add to twice the log likelihood of no map, beyond
// −(χ² of the cells about no map) / s² − measurements · ln s². `excess` is T, the added variance.
double add_independent_groups(const Colours& colours, const MatrixXd& turn, double s2,
                              const VectorXd& excess, GaussianModel& model) {
  const int n = colours.count;
  double gain = (colours.chi2 - colours.least_chi2) / s2;
  for (int j = 0; j < n; ++j) {
    Group group{j, 1, Columns(colours.cells, 1), Columns(colours.cells, 1)};
    const double* colour = turn.col(j).data();
    for (int i = 0; i < colours.cells; ++i) {
      double value = 0, stated = 0;
      for (int a = 0; a < n; ++a) {
        value += colour[a] * colours.estimate[i * n + a];
        for (int b = 0; b < n; ++b)
          stated += colour[a] * colours.covariance[(i * n + a) * n + b] * colour[b];
      }
      const double variance = s2 * stated + excess[j];
      group.weight[0][i] = 1 / variance;
      group.pull[0][i] = value / variance;
      gain -= value * value / variance + std::log(variance / (s2 * stated));
    }
    model.groups.push_back(std::move(group));
  }
  return gain;
}

// A cell with the stated precision P and pull b, under noise s² P⁻¹ + T, has the precision M⁻¹ P
// and the pull M⁻¹ b, where M = s² + P T. This holds for a singular P too.
double add_coupled_group(const Colours& colours, const MatrixXd& turn, double s2,
                         const VectorXd& excess, GaussianModel& model) {
  const int n = colours.count;
  Group group{0, n, Columns(colours.cells, n * n), Columns(colours.cells, n)};
  double gain = 0;
  MatrixXd half(n, n), both(n, n + 1), m(n, n), solved(n, n + 1);
  const MatrixXd pulls = turn.transpose().lazyProduct(
      Eigen::Map<const MatrixXd>(colours.pull.data(), n, colours.cells));
  for (int i = 0; i < colours.cells; ++i) {
    half = Eigen::Map<const MatrixXd>(&colours.precision[i * n * n], n, n).lazyProduct(turn);
    both.leftCols(n) = turn.transpose().lazyProduct(half);
    both.col(n) = pulls.col(i);
    m = both.leftCols(n) * (excess / s2).asDiagonal() + MatrixXd::Identity(n, n);
    solved = both / s2;
    const double determinant = solve_in_place(m, solved);
    for (int k = 0; k < n * n; ++k) group.weight[k][i] = solved(k % n, k / n);
    for (int j = 0; j < n; ++j) group.pull[j][i] = solved(j, n);
    gain += pulls.col(i).cwiseProduct(excess).dot(solved.col(n)) / s2 - std::log(determinant);
  }
  model.groups.push_back(std::move(group));
  return gain;
}

}  // namespace

GaussianModel gaussian_model(const Observations& observations, const Hyperparameters& hyper) {
  const Colours& colours = observations.colours;
  const int n = colours.count, mapped = static_cast<int>(hyper.amplitude.size());
  const Eigen::Map<const MatrixXd> whitening(colours.whitening.data(), n, mapped);
  const Eigen::Map<const VectorXd> amplitude(hyper.amplitude.data(), mapped);
  const MatrixXd root = whitening * amplitude.asDiagonal();
  const SymmetricEigen eigen = symmetric_eigen(root.lazyProduct(root.transpose()));
  const VectorXd variance = eigen.values.cwiseMax(1e-13 * eigen.values.maxCoeff());
  const MatrixXd& turn = eigen.vectors;
  const MatrixXd spread = root.transpose().lazyProduct(turn);

  GaussianModel model{
      .variance = flat(variance),
      .power = power_spectrum(hyper.slope),
      .offset_variance = 1e4 * whitening.squaredNorm(),
      .to_colours = flat(turn),
      .to_surfaces = flat(amplitude.asDiagonal() * spread * variance.cwiseInverse().asDiagonal()),
      .amplitude = hyper.amplitude};
  const double s2 = square(hyper.noise_scale);
  const VectorXd excess = square(hyper.excess_noise) * variance;
  const double gain = colours.estimate.empty()
                          ? add_coupled_group(colours, turn, s2, excess, model)
                          : add_independent_groups(colours, turn, s2, excess, model);
  model.log_evidence_of_noise = -(colours.chi2 / s2 + colours.measurements * std::log(s2)) / 2;
  model.log_evidence_of_no_map = model.log_evidence_of_noise + gain / 2;
  return model;
}

GaussianModel with_shared_weights(GaussianModel model) {
  const Group* leader = nullptr;
  for (Group& group : model.groups) {
    if (leader != nullptr) {
      const auto weights = [](const Group& of) {
        return Eigen::Map<const Eigen::ArrayXd>(of.weight[0], of.weight.rows());
      };
      const Eigen::ArrayXd ratio = weights(group) / weights(*leader);
      const double mean = weights(group).sum() / weights(*leader).sum();
      if (((ratio / mean - 1).abs() < 0.1).all()) {
        for (int i = 0; i < group.weight.rows(); ++i) {
          group.weight[0][i] *= mean / ratio[i];
          group.pull[0][i] *= mean / ratio[i];
        }
        group.weight_ratio = mean;
        continue;
      }
    }
    leader = &group;
  }
  return model;
}

// Forms the precision A = Gᵀ W G + prior⁻¹ and the pull u of a group's coefficients. Leaves the
// Cholesky factor L of A in factor_, and L⁻¹ u in solved_. Returns the gain in log evidence,
// (uᵀ A⁻¹ u − ln det A − ln det prior) / 2.
double EvidenceSolver::factorise(const GaussianModel& model, const Group& group,
                                 const Columns& design) {
  const int harmonics = design.columns(), size = group.count * harmonics;
  const std::vector<const double*> columns = design.pointers();
  weighted_.reshape(design.rows(), harmonics);
  gram_.reshape(harmonics, harmonics);
  factor_.reshape(size + 1, size);  // The pull rides along as a last row.
  prior_.resize(size);
  solved_.resize(size);
  for (int a = 0; a < group.count; ++a) {
    for (int b = a; b < group.count; ++b) {
      if (group.weight_ratio == 0) {
        for (int j = 0; j < harmonics; ++j) {
          multiply_elements(design[j], group.weight[a + b * group.count], design.stride(),
                            weighted_[j]);
        }
        dot_columns_symmetric(columns, weighted_.pointers(), design.stride(), gram_[0],
                              gram_.stride());
      }
      const double ratio = group.weight_ratio > 0 ? group.weight_ratio : 1;
      for (int j = 0; j < harmonics; ++j) {
        const double* from = gram_[j];
        double* to = factor_[a * harmonics + j] + b * harmonics;
#pragma omp simd
        for (int i = 0; i < harmonics; ++i) to[i] = ratio * from[i];
      }
    }
    dot_columns(columns, group.pull.pointers(a, 1), design.stride(), &solved_[a * harmonics], 0);
    for (int j = 0; j < harmonics; ++j) {
      prior_[a * harmonics + j] =
          j == 0 ? model.offset_variance : model.variance[group.first + a] * model.power[j];
    }
  }

  // Column by column, each from the earlier ones. The rows above the diagonal hold no meaning.
  std::vector<const double*> earlier(size);
  std::vector<double> row(size);
  double gain = 0;
  for (int j = 0; j < size; ++j) {
    double* column = factor_[j];
    column[j] += 1 / prior_[j];
    column[size] = solved_[j];
    const int skip = j / kLanes * kLanes;
    const double* start = factor_[0];
    for (int k = 0, stride = factor_.stride(); k < j; ++k, start += stride) {
      earlier[k] = start + skip;
      row[k] = -start[j];
    }
    add_columns(std::span(earlier).first(j), row.data(), factor_.stride() - skip, column + skip);
    const double pivot = column[j];
    if (!(pivot > 0)) return -INFINITY;
    std::fill(column, column + j, 0);
    const double scale = 1 / std::sqrt(pivot);
#pragma omp simd
    for (int i = j; i <= size; ++i) column[i] *= scale;
    solved_[j] = column[size];
    gain += square(solved_[j]) - std::log(pivot * prior_[j]);
  }
  return gain / 2;
}

double EvidenceSolver::log_evidence(const GaussianModel& model, const Columns& design) {
  double sum = model.log_evidence_of_no_map;
  for (const Group& group : model.groups) sum += factorise(model, group, design);
  return sum;
}

Coefficients EvidenceSolver::coefficients(const GaussianModel& model, const Columns& design,
                                          bool covariance) {
  const int harmonics = design.columns();
  const int total = static_cast<int>(model.variance.size()) * harmonics;
  Coefficients result{std::vector<double>(total)};
  if (covariance) {
    result.covariance.resize(static_cast<std::size_t>(total) * total);
    result.parameters.resize(total);
  }
  for (const Group& group : model.groups) {
    if (!std::isfinite(factorise(model, group, design))) {
      throw std::runtime_error(
          "the posterior cannot be computed: the errors span too wide a range");
    }
    const int first = group.first * harmonics, size = group.count * harmonics;
    const auto solve_upper = [&](double* x) {
      for (int j = size - 1; j >= 0; --j) {
        for (int i = j + 1; i < size; ++i) x[j] -= factor_[j][i] * x[i];
        x[j] /= factor_[j][j];
      }
    };
    solve_upper(solved_.data());
    std::ranges::copy(solved_, result.mean.begin() + first);
    if (!covariance) continue;
    // The columns of L⁻ᵀ, then A⁻¹ = L⁻ᵀ L⁻¹ from its rows.
    Columns column(size, 1), inverse(size, size);
    for (int k = 0; k < size; ++k) {
      column.reset(size, 1);
      column[0][k] = 1;
      solve_upper(column[0]);
      for (int j = 0; j < size; ++j) inverse[j][k] = column[0][j];
    }
    double* block = &result.covariance[static_cast<std::size_t>(first) * (total + 1)];
    dot_columns_symmetric(inverse.pointers(), inverse.pointers(), inverse.stride(), block, total);
    for (int j = 0; j < size; ++j) {
      result.parameters[first + j] = 1 - block[j * (total + 1)] / prior_[j];
    }
  }
  return result;
}

}  // namespace palemap
