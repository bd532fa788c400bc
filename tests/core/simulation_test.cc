#include "palemap/core/simulation/simulation.h"

#include <gtest/gtest.h>

#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/simulation/photometer.h"
#include "palemap/core/simulation/score.h"

namespace palemap {
namespace {

TEST(Simulation, GivesThePapersSignalToNoise) {
  const Simulation simulation{.axis = {90, 180}};
  const std::vector<Exposure> noisy = simulate(simulation),
                              exact = simulate({.axis = {90, 180}, .noise_scale = 1e-6});
  ASSERT_EQ(noisy.size(), 8395U);
  constexpr std::array kSignal{409, 403, 369, 409};
  constexpr std::array kSignalToNoise{3.3, 3.6, 3.7, 4.9};
  for (int band = 0; band < 4; ++band) {
    Moments contrast, error, pull;
    for (std::size_t i = 0; i < noisy.size(); ++i) {
      contrast.add(exact[i].flux[band]);
      error.add(noisy[i].error[band]);
      pull.add((noisy[i].flux[band] - exact[i].flux[band]) / noisy[i].error[band]);
    }
    EXPECT_NEAR(14 * contrast.mean() * expected_counts(simulation, band).star / kSignal[band], 1,
                0.06);
    EXPECT_NEAR(std::sqrt(14) * contrast.mean() / error.mean() / kSignalToNoise[band], 1, 0.06);
    EXPECT_NEAR(pull.deviation(), 1, 0.03);
  }
}

TEST(Simulation, PutsTheSaharaTheAmazonAndThePacificInTheirPlaces) {
  const SurfaceMap map = true_map({.days = 1}, 16);
  const auto at = [&](const char* layer, double lat, double lon) {
    return map.layers.at(layer).value[healpix_pixel(16, unit_vector(lat, lon))];
  };
  EXPECT_GT(at("soil", 23, 15), 0.9);
  EXPECT_GT(at("vegetation", -5, -62), 0.9);
  EXPECT_EQ(at("ocean", 0, -140), 1);
}

TEST(Simulation, FollowsItsSeed) {
  const auto last = [](std::uint32_t seed) {
    return simulate({.world = World::kRandom, .seed = seed, .cloud_cover = 0.3, .days = 4})
        .back()
        .flux;
  };
  EXPECT_EQ(last(5), last(5));
  EXPECT_NE(last(5), last(6));
  const auto world = [](std::uint32_t seed) {
    return true_map({.world = World::kRandom, .seed = seed, .days = 1}, 8);
  };
  EXPECT_NEAR(land_correlation(world(5), world(5)), 1, 1e-9);
  EXPECT_LT(land_correlation(world(5), world(6)), 0.6);
}

TEST(Simulation, LosesThePlanetInsideTheInnerWorkingAngle) {
  // Edge-on at 5 pc the separation is 200 mas · |sin λ|, which is below 100 for a third of the
  // time.
  Simulation simulation{.inner_working_angle_mas = 100, .exposure_s = 86400};
  simulation.orbit.inclination_deg = 90;
  EXPECT_NEAR(static_cast<double>(simulate(simulation).size()), 365 * 2 / 3.0, 2);
  simulation.inner_working_angle_mas = 201;
  EXPECT_THROW(simulate(simulation), InvalidInput);
}

TEST(Simulation, TradesApertureForDistance) {
  EXPECT_NEAR(simulate({.distance_pc = 10, .aperture_m = 2.2, .days = 1})[0].error[0] /
                  simulate({.days = 1})[0].error[0],
              1, 1e-9);
}

}  // namespace
}  // namespace palemap
