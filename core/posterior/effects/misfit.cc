// What the model leaves out, as noise in the colours of the ground.

#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/effects/effects.h"

namespace palemap {
namespace {

// The share of the mean light's changes that order 0 may fail to fit. It gave the best maps of
// simulated planets with air or seasons, among 0, 0.1, 0.2 and 0.3.
constexpr double kZonalMisfit = 0.2;
constexpr double kLikePhases = radians(5);

void add(Scene& scene, Draws draws) {
  // As a share of the fixed map. A climb starts at 30 %. A scan's axes lie up to 10° from a peak,
  // so it allows the model to be at least 3 % wrong.
  const Jet excess = draws.log_normal(0.02, 1.5, {.value = 1.8, .kept = Interval{0.3, 1.8}});
  const Jet growth = 0.4 + 0.4 * draws.normal({.kept = Interval{0, 0}});
  scene.excess = excess.value();
  std::vector<JetColour> ground(scene.colours());
  for (int f = 0; f < scene.colours(); ++f) ground[f] = scene.fields[f].terms[0].colour;
  // With the axis's own power, an excess that is too large would favour the axes that have least.
  scene.scatter.push_back({covariance_of(ground), [=, kernels = scene.kernels](int m) {
                             return square(excess) * exp((m - 1) * growth) *
                                    kernels->typical_power[m];
                           }});
}

// Towards the crescent, air, glint and snow add far more light than the continents do. The terms
// for them are good only to a share of that light, and the maps must not take up the rest.
// Returns that variance at each block, from the blocks of about its phase angle.
Jet zonal_variance(const Observations& data, const Jet& phase_angle) {
  const auto [colours, run] = data.runs;
  std::vector<double> departures(data.rows()), variances(data.rows());
  for (int row = 0; row < data.rows(); ++row) {
    for (int c = 0; c < colours; ++c) {
      departures[row] += square(data.data.at(c * run + row, 0).real() - data.mean[c]);
    }
    // A block too faint to measure has a departure of noise, and tells nothing of the others.
    departures[row] = std::max(0.0, departures[row] - 4 * colours * data.noise[0][row]);
  }
  for (int row = 0; row < data.rows(); ++row) {
    double sum = 0, weights = 0;
    for (int other = 0; other < data.rows(); ++other) {
      const double weight =
          std::exp(-square((phase_angle[other] - phase_angle[row]) / kLikePhases) / 2);
      sum += weight * departures[other];
      weights += weight;
    }
    variances[row] = square(kZonalMisfit) * sum / weights;
  }
  return Jet(variances);
}

// The scatter of the turning light says only roughly how large that of order 0 is.
void add_zonal(Scene& scene, Draws /*draws*/, Zonal zonal) {
  const Jet factor = exp(zonal.sizes.normal());
  for (Scatter& scatter : scene.scatter) {
    scatter.size = [factor, size = scatter.size](int m) { return factor * size(m); };
  }
  if (!zonal.plain) scene.add_white_scatter(zonal_variance(scene.data, scene.views().phase_angle));
}

}  // namespace

Effect misfit_effect() { return {.name = "misfit", .add = add, .add_zonal = add_zonal}; }

}  // namespace palemap
