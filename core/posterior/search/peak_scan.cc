#include "palemap/core/posterior/search/peak_scan.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/gaussian/evidence.h"
#include "palemap/core/posterior/search/options.h"

namespace palemap {
namespace {

// In standard deviations of the rate's prior.
std::vector<double> grid_rates(const Observations& observations, const RatePrior& rate) {
  if (rate.reach_per_day == 0) return {0};
  const double wanted = rate.reach_per_day * observations.span_days() / kSearch.scan_step_turns;
  const int steps = static_cast<int>(std::min(wanted, kSearch.most_scan_steps));
  std::vector<double> rates;
  for (int k = -steps; k <= steps; ++k) {
    rates.push_back(k * rate.reach_per_day / rate.error_per_day / std::max(1, steps));
  }
  return rates;
}

// For the rates from 0 up. Those below 0 have the opposite phases.
std::vector<PhaseTable> phases_of(const Observations& observations, int orders,
                                  const std::vector<double>& rates, double error_per_day) {
  const int zero = static_cast<int>(rates.size()) / 2;
  std::vector phases(orders + 1, PhaseTable(observations.rows(), zero + 1));
  for (int t = 0; t <= zero; ++t) {
    for (int row = 0; row < observations.rows(); ++row) {
      const double turns = rates[zero + t] * error_per_day * observations.blocks.list[row].days;
      const Complex step = std::polar(1.0, 2 * kPi * turns);
      Complex wave = step;
      for (int m = 1; m <= orders; ++m, wave *= step) phases[m].set(row, t, wave);
    }
  }
  return phases;
}

std::vector<double> gains_at_rates(Evidence& evidence, const std::vector<PhaseTable>& phases) {
  if (phases.front().trials() == 1) return {0};
  const PhasedSums sums = evidence.gains_with_phases(phases);
  std::vector<double> gains(sums.backwards.rbegin(), sums.backwards.rend() - 1);
  gains.insert(gains.end(), sums.forwards.begin(), sums.forwards.end());
  return gains;
}

struct Node {
  double value = 0;
  int axis = 0;
  int rate = 0;
};

// values[axis][rate]
std::vector<Node> local_maxima(const std::vector<Axis>& axes,
                               const std::vector<std::vector<double>>& values) {
  std::vector<Vec3> poles;
  poles.reserve(axes.size());
  for (const Axis& axis : axes)
    poles.push_back(unit_vector(90 - axis.obliquity_deg, axis.theta_s_deg));
  const double least_cosine = std::cos(radians(kSearch.scan_neighbour_deg));
  const int rates = static_cast<int>(values[0].size());
  std::vector<Node> maxima;
  for (int a = 0; a < std::ssize(axes); ++a) {
    std::vector<int> near;
    for (int b = 0; b < std::ssize(axes); ++b) {
      if (dot(poles[a], poles[b]) > least_cosine) near.push_back(b);
    }
    for (int t = 0; t < rates; ++t) {
      const auto is_higher = [&](int b) {
        return std::max({values[b][std::max(0, t - 1)], values[b][t],
                         values[b][std::min(rates - 1, t + 1)]}) > values[a][t];
      };
      if (std::ranges::none_of(near, is_higher)) maxima.push_back({values[a][t], a, t});
    }
  }
  std::ranges::stable_sort(maxima, std::greater(), &Node::value);
  return maxima;
}

}  // namespace

std::vector<Axis> grid_axes(const PlanetModel& model, const Axis& held, int nside) {
  if (!fits_axis(model.observations().target)) return {held};
  const Interval range = model.obliquity_range_deg();
  const SurfaceMap grid = healpix_map(nside);
  std::vector<Axis> axes;
  for (std::size_t p = 0; p < grid.lat_deg.size(); ++p) {
    const double obliquity = 90 - grid.lat_deg[p];
    const double inside = std::clamp(obliquity, range.low, range.high);
    if (std::abs(obliquity - inside) < 12) axes.push_back({inside, grid.lon_deg[p]});
  }
  return axes;
}

std::vector<Parameters> scan_for_peaks(const PlanetModel& model, const std::vector<Axis>& axes,
                                       const std::vector<Parameters>& guesses, std::size_t most,
                                       int threads) {
  const Observations& observations = model.observations();
  const RatePrior& rate = model.hypothesis().rate;
  const std::vector<double> rates = grid_rates(observations, rate);
  const std::vector<PhaseTable> phases = phases_of(
      observations, model.build(guesses.front()).highest_order, rates, rate.error_per_day);

  std::vector<PlanetModel> models(threads, model);
  std::vector<Evidence> evidences(threads, Evidence(observations));
  std::vector values(axes.size(), std::vector(rates.size(), -HUGE_VAL));
  std::vector best_guess(axes.size(), std::vector<const Parameters*>(rates.size(), guesses.data()));
  parallel_for(static_cast<int>(axes.size()), threads, [&](int a, int worker) {
    for (const Parameters& guess : guesses) {
      const std::optional<double> centre =
          evidences[worker].evaluate(models[worker].build({axes[a], guess.x}));
      if (!centre) continue;
      const std::vector<double> gains = gains_at_rates(evidences[worker], phases);
      for (std::size_t t = 0; t < rates.size(); ++t) {
        const double value = *centre + gains[t] - square(rates[t]) / 2;
        if (value <= values[a][t]) continue;
        values[a][t] = value;
        best_guess[a][t] = &guess;
      }
    }
  });

  std::vector<Parameters> starts;
  for (const Node& node : local_maxima(axes, values)) {
    if (starts.size() == most) break;
    starts.push_back({axes[node.axis], best_guess[node.axis][node.rate]->x});
    starts.back().x[model.rate_index()] = rates[node.rate];
  }
  return starts;
}

}  // namespace palemap
