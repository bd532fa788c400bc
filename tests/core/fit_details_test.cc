#include "palemap/core/estimation/fit_details.h"

#include <gmock/gmock.h>

#include "palemap/core/infra/statistics.h"
#include "simulated_years.h"

namespace palemap {
namespace {

template <typename Values>
Moments moments_of(const Values& values) {
  Moments moments;
  for (const double value : values) moments.add(value);
  return moments;
}

TEST(FitDetails, SamplesHaveTheQuotedMeansAndErrors) {
  Simulation simulation = year({.axis = {50, 0.5}, .noise_scale = 0.3});
  simulation.orbit.inclination_deg = 40;
  Target target = simulated_target(simulation);
  target.orbit.inclination_error_deg = 3;
  const std::vector<Exposure> exposures = simulate(simulation);
  const Estimate estimate = solve(target, exposures, kPosterior);
  const Fit& fit = estimate.posterior.value();
  const FitDetails details(estimate, exposures, 1);

  const std::vector<ParameterSamples> samples = details.parameter_samples(2000);
  ASSERT_EQ(samples.size(), 3);
  EXPECT_EQ(samples[2].name, "inclination_deg");
  const std::array<std::pair<double, double>, 3> quoted{
      {{fit.axis.value().obliquity_deg, fit.obliquity_error_deg.value()},
       {fit.axis.value().theta_s_deg, fit.theta_s_error_deg.value()},
       {fit.orbit.value().elements.at(0).value, fit.orbit.value().elements.at(0).error}}};
  for (int k = 0; k < 3; ++k) {
    const Moments drawn = moments_of(samples[k].values);
    EXPECT_NEAR(drawn.mean(), quoted[k].first, 0.3 * quoted[k].second) << samples[k].name;
    EXPECT_NEAR(drawn.deviation() / quoted[k].second, 1, 0.15) << samples[k].name;
  }

  constexpr int kMaps = 200;
  const MapSamples maps = details.map_samples(kMaps);
  const Layer& red = fit.albedo.layers.at("b859");
  for (std::size_t p = 100; p < red.value.size(); p += 500) {
    Moments drawn;
    for (int k = 0; k < kMaps; ++k) drawn.add(maps.albedo.at("b859").at(k * red.value.size() + p));
    EXPECT_NEAR(drawn.mean(), red.value[p], 0.3 * red.error[p]);
    EXPECT_NEAR(drawn.deviation() / red.error[p], 1, 0.2);
  }
  EXPECT_THROW(details.map_samples(kMostSamples), std::runtime_error);
}

// The planet is larger than the Earth that the target assumes, and its fluxes are counts.
TEST(FitDetails, TheModelIsTheNoiselessLightCurveInTheLogsUnit) {
  constexpr double kStar = 1e9, kBackground = 0.5, kArea = 2;
  Simulation simulation = year({.noise_scale = 0.2});
  simulation.orbit.inclination_deg = 40;
  Target target = simulated_target(simulation);
  target.flux_unit = FluxUnit::kCounts;
  target.planet.radius_earth.reset();
  target.planet.axis = simulation.axis;
  for (Band& band : target.bands) {
    band.star_rate_per_s = kStar;
    band.background_rate_per_s = kBackground;
  }
  const double gain = kArea * kStar * simulation.exposure_s;
  const auto counts = [&](double flux) {
    return gain * flux + kBackground * simulation.exposure_s;
  };
  std::vector<Exposure> exposures = simulate(simulation);
  for (Exposure& exposure : exposures) {
    for (double& flux : exposure.flux) flux = counts(flux);
    for (double& error : exposure.error) error *= gain;
  }
  exposures[5].flux[1] = NAN;
  exposures[900].flux[2] *= 1e3;
  simulation.noise_scale = 1e-6;
  const std::vector<Exposure> truth = simulate(simulation);

  const Estimate estimate = solve(target, exposures, kPosterior);
  const FitDetails details(estimate, exposures, 1);
  const std::vector<ModelPoint> points = details.model();
  EXPECT_EQ(points.size(), 4 * exposures.size() - 1);
  Moments misses;
  for (const ModelPoint& point : points) {
    misses.add((point.model - counts(truth[point.exposure].flux[point.band])) / point.error);
    EXPECT_EQ(point.outlier, point.exposure == 900);
  }
  EXPECT_NEAR(misses.mean(), 0, 0.05);
  EXPECT_LT(misses.deviation(), 0.3);
  EXPECT_THAT([&] { details.parameter_samples(1); },
              testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("all given")));
}

}  // namespace
}  // namespace palemap
