#include "palemap/core/paper_fit/phase_means.h"

#include <numeric>
#include <optional>

#include "palemap/core/infra/statistics.h"
#include "palemap/core/paper_fit/land_fitter.h"

namespace palemap {
namespace {

// The trapezoid rule with gaps of up to a fifth of a turn averages away the spin's orders 1 to 4.
constexpr double kWidestGapTurns = 0.21;
// Added to each mean's error, as a fraction of it: what rings 13° wide and an axis a degree or two
// off cost even a planet that obeys the model.
constexpr double kModelError = 0.01;

struct Mean {
  std::size_t band = 0;
  double albedo = 0;
  double error = 0;
  std::vector<double> ring_weights;
};

// Each epoch's kernel, summed over the sectors of each ring and normalised: [epoch][ring].
std::vector<std::vector<double>> ring_weights(const Target& target,
                                              const std::vector<Epoch>& epochs, const Axis& axis) {
  std::vector<DesignRow> rows;
  rows.reserve(epochs.size());
  for (const Epoch& epoch : epochs) rows.push_back(design_row(target, epoch));
  DesignMatrix design(target);
  const Columns& matrix = design.build(rows, axis);
  std::vector weights(epochs.size(), std::vector<double>(target.map.rings));
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.columns(); ++j) weights[i][j % target.map.rings] += matrix[j][i];
    const double sum = std::reduce(weights[i].begin(), weights[i].end());
    for (double& weight : weights[i]) weight = sum > 0 ? weight / sum : 1.0 / target.map.rings;
  }
  return weights;
}

std::optional<Mean> mean_of(const std::vector<Epoch>& epochs, const EpochRange& phase,
                            std::size_t band, const std::vector<std::vector<double>>& rings) {
  std::vector<int> measured;  // In order of spin phase, as the cells are.
  for (int i = phase.first; i < phase.end; ++i) {
    if (!std::isnan(epochs[i].albedo[band])) measured.push_back(i);
  }
  if (measured.empty()) return std::nullopt;
  const std::size_t count = measured.size();
  const auto gap_after = [&](std::size_t k) {
    return epochs[measured[(k + 1) % count]].spin_phase - epochs[measured[k]].spin_phase +
           (k + 1 == count ? 1 : 0);
  };
  Mean mean{.band = band, .ring_weights = std::vector<double>(rings.front().size())};
  double variance = 0;
  for (std::size_t k = 0; k < count; ++k) {
    if (gap_after(k) > kWidestGapTurns) return std::nullopt;
    const double share = (gap_after(k) + gap_after((k + count - 1) % count)) / 2;
    const int i = measured[k];
    mean.albedo += share * epochs[i].albedo[band];
    variance += square(share * epochs[i].albedo_error[band]);
    for (std::size_t ring = 0; ring < rings[i].size(); ++ring) {
      mean.ring_weights[ring] += share * rings[i][ring];
    }
  }
  mean.error = std::sqrt(variance + square(kModelError * mean.albedo));
  return mean;
}

}  // namespace

std::vector<EpochRange> phases_of(const std::vector<Epoch>& epochs) {
  std::vector<EpochRange> phases;
  for (int i = 0; i < std::ssize(epochs); ++i) {
    if (i == 0 || epochs[i].orbit != epochs[i - 1].orbit ||
        epochs[i].orbit_bin != epochs[i - 1].orbit_bin) {
      phases.push_back({.first = i});
    }
    phases.back().end = i + 1;
  }
  return phases;
}

Target with_papers_grid(Target target) {
  target.map = {};
  return target;
}

PhaseMeansFit fit_phase_means(const Target& target, const std::vector<Epoch>& epochs,
                              const Axis& axis) {
  const std::vector<std::vector<double>> kernels =
      ring_weights(with_papers_grid(target), epochs, axis);
  std::vector<Mean> means;
  for (const EpochRange& phase : phases_of(epochs)) {
    for (std::size_t band = 0; band < target.bands.size(); ++band) {
      if (auto mean = mean_of(epochs, phase, band, kernels)) means.push_back(std::move(*mean));
    }
  }
  if (means.empty()) return {};

  // The unknowns are the covers, by [ring][surface], and last their sum. After the means come rows
  // that hold each ring's covers to that sum, ten times as tightly as all the means could pull.
  const int count = static_cast<int>(means.size()), rings = MapSettings().rings;
  const int surfaces = static_cast<int>(target.surfaces.size()), sum = rings * surfaces;
  Columns matrix(count + rings, sum + 1);
  std::vector<double> data(count + rings), lower(sum + 1, 0), upper(sum + 1, INFINITY);
  lower[sum] = 0.9;
  upper[sum] = 1.1;
  for (int i = 0; i < count; ++i) {
    data[i] = means[i].albedo / means[i].error;
    for (int j = 0; j < sum; ++j) {
      matrix[j][i] = means[i].ring_weights[j / surfaces] *
                     target.surfaces[j % surfaces].albedo[means[i].band] / means[i].error;
    }
  }
  const double data_squared = std::inner_product(data.begin(), data.end(), data.begin(), 0.0);
  const double tightness = 10 * std::sqrt(1 + data_squared);
  for (int j = 0; j < sum; ++j) {
    matrix[j][count + j / surfaces] = tightness;
    matrix[sum][count + j / surfaces] = -tightness;
  }
  BvlsSolver solver;
  const double chi2 = converged(solver.solve({matrix, data, lower, upper})).residual_squared;
  return {chi2, count, std::sqrt(chi2 / std::max(data_squared, chi2 + 1e-30))};
}

}  // namespace palemap
