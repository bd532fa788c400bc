#include "palemap/core/posterior/evidence.h"

#include <gtest/gtest.h>

#include "palemap/core/geometry/viewing.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/axis_summary.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

// ln N(y; 0, C) without its 2π, by elimination.
double log_gaussian(std::vector<std::vector<long double>> c, std::vector<long double> y) {
  long double sum = 0;
  for (std::size_t k = 0; k < y.size(); ++k) {
    sum += y[k] * y[k] / c[k][k] + std::log(c[k][k]);
    for (std::size_t i = k + 1; i < y.size(); ++i) {
      const long double factor = c[i][k] / c[k][k];
      y[i] -= factor * y[k];
      for (std::size_t j = k; j < y.size(); ++j) c[i][j] -= factor * c[k][j];
    }
  }
  return static_cast<double>(-sum / 2);
}

// The model written out as one covariance over every band of every row, with three bands so that
// the surfaces span them all. Differences between settings must match the solver's.
void expect_the_evidence_of_the_full_covariance(bool bands_missing) {
  Simulation simulation{.exposure_s = 11.3 * 86400, .noise_scale = 3};
  simulation.orbit.inclination_deg = 40;
  Target target = simulated_target(simulation);
  target.flux_unit = FluxUnit::kApparentAlbedo;
  target.stack.orbit_bins = 40;  // One exposure in each row, in order of time.
  target.bands.pop_back();
  for (Surface& surface : target.surfaces) surface.albedo.erase(surface.albedo.begin());
  std::vector<Exposure> exposures = simulate(simulation);
  for (std::size_t i = 0; i < exposures.size(); ++i) {
    const double error = 0.01 * static_cast<double>(1 + i % 3);
    const std::vector<double> f = exposures[i].flux;
    exposures[i].flux = {3e9 * f[1], 3e9 * f[2], bands_missing && i % 4 == 0 ? NAN : 3e9 * f[3]};
    exposures[i].error = {error, 2 * error, error};
  }
  const Observations seen = observe(target, fold_all(target, exposures), 1, Orbits::kShareRows);
  ASSERT_EQ(seen.colours.estimate.empty(), bands_missing);
  HarmonicDesign designs(seen, kMapDegree);

  const auto mismatch = [&](const Axis& axis, const Hyperparameters& hyper) {
    const GaussianModel model = gaussian_model(seen, hyper);
    const Columns& g = designs.build(axis);
    std::vector<std::pair<int, int>> index;
    std::vector<long double> y;
    for (int i = 0; i < g.rows(); ++i) {
      for (int b = 0; b < 3; ++b) {
        if (std::isnan(exposures[i].flux[b])) continue;
        index.emplace_back(i, b);
        y.push_back(exposures[i].flux[b] - seen.ground.albedo[b]);
      }
    }
    std::vector c(y.size(), std::vector<long double>(y.size()));
    for (std::size_t p = 0; p < y.size(); ++p) {
      for (std::size_t q = 0; q < y.size(); ++q) {
        const auto [i, a] = index[p];
        const auto [j, b] = index[q];
        double field = i == j ? square(hyper.excess_noise) : 0, colour = 0;
        for (int h = 1; h < g.columns(); ++h) field += g[h][i] * g[h][j] * model.power[h];
        for (int k = 1; k < 4; ++k) {
          const auto contrast = [&](int band) {
            return target.surfaces[k].albedo[band] - target.surfaces[0].albedo[band];
          };
          colour += square(hyper.amplitude[k - 1]) * contrast(a) * contrast(b);
        }
        c[p][q] = field * colour + (p == q ? square(hyper.noise_scale * exposures[i].error[a]) : 0);
        c[p][q] += a == b ? 1e4L : 0;  // The free offsets.
      }
    }
    return EvidenceSolver().log_evidence(model, g) - log_gaussian(c, y);
  };
  const double constant = mismatch({45, 180}, {{0.2, 0.2, 0.2}});
  EXPECT_NEAR(mismatch({130, 20}, {{0.2, 0.2, 0.2}}), constant, 0.02);
  EXPECT_NEAR(mismatch({80, 300}, {{0.5, 0.1, 0.02}, 1.2, 1.7, 0.03}), constant, 0.02);
}

TEST(Evidence, IsThatOfTheFullCovariance) { expect_the_evidence_of_the_full_covariance(false); }
TEST(Evidence, IsThatOfTheFullCovarianceWhenBandsAreMissing) {
  expect_the_evidence_of_the_full_covariance(true);
}

// Close to a Gaussian of this width on the sphere.
double peak(const Axis& axis, const Axis& centre, double width_deg) {
  return (std::cos(radians(separation_deg(axis, centre))) - 1) / square(radians(width_deg));
}

TEST(AxisPosterior, OfNoDataIsTheIsotropicPrior) {
  const AxisDistribution flat = explore_axes([](const Axis&, int) { return 3.0; }, {0, 180}, 1);
  const AxisSummary summary = summarise(flat.samples, 4);
  EXPECT_NEAR(summary.obliquity_deg.p68.low, degrees(std::acos(0.68)), 0.05);
  EXPECT_NEAR(summary.obliquity_deg.p95.high, degrees(std::acos(-0.95)), 0.1);
  EXPECT_NEAR(probability_near(flat.samples, {70, 10}, 60), 0.25, 0.005);
  EXPECT_EQ(summary.modes.size(), 1U);
}

TEST(AxisPosterior, ResolvesAPeakOfAnyWidthAcrossZeroLongitude) {
  for (const double width : {0.02, 0.4, 4.0}) {
    const Axis centre{97.3, 359.99};
    const auto function = [&](const Axis& axis, int) { return peak(axis, centre, width); };
    const AxisSummary summary = summarise(explore_axes(function, {0, 180}, 2).samples, 4);
    EXPECT_LT(separation_deg(summary.axis, centre), 0.05 * width);
    EXPECT_NEAR(summary.obliquity_deg.p68.high - summary.obliquity_deg.p68.low, 1.989 * width,
                0.04 * width);
    EXPECT_NEAR(summary.theta_s_deg.p95.high - summary.theta_s_deg.p95.low, 3.92 * width / 0.992,
                0.08 * width);
  }
}

TEST(AxisPosterior, TreatsAPeakAtThePoleAsOneMode) {
  const auto function = [](const Axis& axis, int) { return peak(axis, {0, 0}, 3); };
  const AxisSummary summary = summarise(explore_axes(function, {0, 180}, 1).samples, 4);
  EXPECT_EQ(summary.modes.size(), 1U);
  EXPECT_NEAR(summary.axis.obliquity_deg, 3 * std::sqrt(2 * std::log(2)),
              0.1);  // Rayleigh's median.
}

TEST(AxisPosterior, WeighsANarrowModeAgainstABroadOne) {
  const auto function = [](const Axis& axis, int) {
    const double narrow = std::log(0.7 / square(1.5)) + peak(axis, {52, 37}, 1.5);
    const double broad = std::log(0.3 / square(8)) + peak(axis, {120, 217}, 8);
    return std::max(narrow, broad);
  };
  const std::vector<Mode> modes = summarise(explore_axes(function, {0, 180}, 1).samples, 4).modes;
  ASSERT_EQ(modes.size(), 2U);
  EXPECT_NEAR(modes[0].probability, 0.7, 0.02);
  EXPECT_LT(separation_deg(modes[1].axis, {120, 217}), 1);
}

}  // namespace
}  // namespace palemap
