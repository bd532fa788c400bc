#include "palemap/core/posterior/residuals.h"

#include <complex>
#include <map>
#include <numeric>
#include <span>

#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {
namespace {

constexpr int kSlowOrders = 3;

double stated_chi2(const Colours& colours, const GaussianModel& model, const Columns& predicted) {
  const int n = colours.count;
  double chi2 = colours.chi2;
  std::vector<double> z(n);
  for (int i = 0; i < colours.cells; ++i) {
    for (int a = 0; a < n; ++a) {
      z[a] = 0;
      for (int j = 0; j < n; ++j) z[a] += model.to_colours[a + j * n] * predicted[j][i];
    }
    for (int a = 0; a < n; ++a) {
      chi2 -= 2 * colours.pull[i * n + a] * z[a];
      for (int b = 0; b < n; ++b) chi2 += z[a] * colours.precision[(i * n + b) * n + a] * z[b];
    }
  }
  return std::max(0.0, chi2);
}

struct PhaseSums {
  double weight = 0;
  double model = 0;
  double model_squared = 0;
  std::array<std::complex<double>, kSlowOrders + 1> residual{};
};

// The residuals' power up to each order of the spin, over the modes that the fit leaves free there.
// Clouds put theirs in the lowest orders, so the highest ratio counts, less half its own noise.
double variance_ratio(const std::array<double, kSlowOrders + 1>& power,
                      std::span<const double> fixed, std::size_t phases) {
  double sum = 5, modes = 5, ratio = 0;  // A few modes of ratio 1 steady a small sample.
  for (int m = 0; m <= kSlowOrders; ++m) {
    double free = static_cast<double>(phases) * (m > 0 ? 2 : 1);
    for (int l = m; l <= kMapDegree; ++l) {
      free -= fixed[harmonic_index(l, m)] + (m > 0 ? fixed[harmonic_index(l, -m)] : 0);
    }
    sum += power[m];
    modes += std::max(0.0, free);
    if (m > 0) ratio = std::max(ratio, sum / modes * (1 - 0.5 * std::sqrt(2 / modes)));
  }
  return ratio;
}

}  // namespace

Residuals residuals_of(const Observations& observations, const GaussianModel& model,
                       const Columns& design) {
  const Colours& colours = observations.colours;
  const Coefficients solution = EvidenceSolver().coefficients(model, design, true);
  Columns predicted(design.rows(), colours.count);
  for (int j = 0; j < colours.count; ++j) {
    add_columns(design.pointers(), &solution.mean[j * design.columns()], design.stride(),
                predicted[j]);
  }
  const double parameters = std::reduce(solution.parameters.begin(), solution.parameters.end());
  Residuals result{stated_chi2(colours, model, predicted), colours.measurements - parameters};

  double correlation = 0;
  for (const GaussianModel::Group& group : model.groups) {
    for (int a = 0; a < group.count; ++a) {
      const int colour = group.first + a;
      std::map<int, PhaseSums> phases;
      for (int i = 0; i < colours.cells; ++i) {
        const double weight = group.weight[a * (group.count + 1)][i];
        if (weight <= 0) continue;
        double residual = group.pull[a][i];
        for (int b = 0; b < group.count; ++b) {
          residual -= group.weight[a + b * group.count][i] * predicted[group.first + b][i];
        }
        const Row& row = observations.rows[i];
        PhaseSums& sums = phases[row.phase];
        sums.weight += weight;
        sums.model += weight * predicted[colour][i];
        sums.model_squared += weight * square(predicted[colour][i]);
        for (int m = 0; m <= kSlowOrders; ++m) {
          sums.residual[m] += residual * std::polar(1.0, 2 * kPi * m * row.turns);
        }
      }
      std::array<double, kSlowOrders + 1> power{};
      for (const auto& [phase, sums] : phases) {
        result.spin_signal += sums.model_squared - square(sums.model) / sums.weight;
        for (int m = 0; m <= kSlowOrders; ++m) {
          power[m] += (m > 0 ? 2 : 1) * std::norm(sums.residual[m]) / sums.weight;
        }
      }
      // Each colour counts by how much it tells.
      const std::span<const double> fixed(&solution.parameters[colour * design.columns()],
                                          design.columns());
      correlation +=
          std::reduce(fixed.begin(), fixed.end()) * variance_ratio(power, fixed, phases.size());
    }
  }
  result.correlation = parameters > 0 ? std::max(1.0, correlation / parameters) : 1;
  result.spin_signal /= result.correlation;
  return result;
}

}  // namespace palemap
