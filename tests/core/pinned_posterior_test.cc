#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "simulated_years.h"

// A change to the model's layout or to the search must keep these values; a change to the physics
// or the priors replaces them.
namespace palemap {
namespace {

struct Pinned {
  double log_evidence;
  Axis axis;
  double obliquity_error_deg;
  double glint;
  double seasons;
  std::array<double, 3> albedo;  // In the reddest band, at kPixels.
};

constexpr std::array kPixels{400, 1500, 2600};

// Winter has several fits that are almost as good, and rounding decides which one a climb reaches.
// The values are those of AVX2, so wider vectors are turned off.
class PinnedPosterior : public testing::Test {
  void SetUp() override { hwy::DisableTargets(HWY_AVX3 | HWY_AVX3_DL); }
  void TearDown() override { hwy::DisableTargets(0); }
};

void expect_pinned(const Target& target, const Simulation& planet, const Pinned& pinned) {
  auto options = kPosterior;
  options.threads = 2;  // So that ThreadSanitizer sees each effect at work.
  const Fit fit = solve(target, simulate(planet), options).posterior.value();
  EXPECT_NEAR(fit.prior.value().log_evidence, pinned.log_evidence, 0.1);
  EXPECT_LT(separation_deg(fit.axis.value(), pinned.axis), 0.1);
  EXPECT_NEAR(fit.obliquity_error_deg.value(), pinned.obliquity_error_deg, 0.03);
  EXPECT_NEAR(fit.glint.value().log_bayes_factor.value(), pinned.glint, 0.5);
  EXPECT_NEAR(fit.seasons.value().log_bayes_factor.value(), pinned.seasons, 0.5);
  for (std::size_t k = 0; k < kPixels.size(); ++k) {
    EXPECT_NEAR(fit.albedo.layers.at("b859").value[kPixels[k]], pinned.albedo[k], 0.003);
  }
}

TEST_F(PinnedPosterior, OfABarePlanet) {
  Simulation planet = year({.noise_scale = 0.2});
  planet.orbit.inclination_deg = 40;
  expect_pinned(simulated_target(planet), planet,
                {-755.486, {45.583, 179.338}, 0.788, -5.91, -4.80, {0.1947, 0.0807, 0.0938}});
}

TEST_F(PinnedPosterior, OfACloudyEarth) {
  Simulation planet = year(earth_preset());
  planet.noise_scale = 0.2;
  planet.orbit.inclination_deg = 60;
  expect_pinned(simulated_target(planet), planet,
                {-2881.607, {24.624, 172.742}, 1.209, 40.49, -1.11, {0.3679, 0.2985, 0.3034}});
}

TEST_F(PinnedPosterior, OfASnowyPlanetWhoseOrbitAndDayHaveErrors) {
  Simulation planet = year({.world = World::kRandom,
                            .seed = 3,
                            .axis = {120, 70},
                            .pressure_bar = 1,
                            .wind_m_per_s = 7,
                            .seasons = 1,
                            .noise_scale = 0.2});
  planet.orbit.inclination_deg = 55;
  planet.orbit.eccentricity = 0.2;
  Target target = simulated_target(planet);
  target.orbit.inclination_error_deg = 3;
  target.orbit.eccentricity_error = 0.03;
  target.planet.spin_period_error_hours = 0.002;
  expect_pinned(target, planet,
                {-2535.185, {119.886, 70.060}, 1.040, 48.25, 32.19, {0.1279, 0.2975, 0.2756}});
}

}  // namespace
}  // namespace palemap
