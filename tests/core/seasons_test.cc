#include "palemap/core/simulation/seasons.h"

#include <gtest/gtest.h>

#include "palemap/core/forward/pixel_sum.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/simulation/worlds.h"

namespace palemap {
namespace {

TEST(Seasons, InsolationIsTheMeanOverADay) {
  constexpr int kSteps = 2000;
  for (const double lat_deg : {-80.0, -30.0, 0.0, 50.0, 90.0}) {
    for (const double declination_deg : {0.0, 23.44, -70.0}) {
      double mean = 0;
      for (int step = 0; step < kSteps; ++step) {
        const Vec3 place = unit_vector(lat_deg, 360 * (step + 0.5) / kSteps);
        mean += std::max(0.0, dot(place, unit_vector(declination_deg, 0))) / kSteps;
      }
      EXPECT_NEAR(daily_insolation(std::sin(radians(lat_deg)), std::sin(radians(declination_deg))),
                  mean, 1e-6);
    }
  }
}

// The epoch is northern midwinter, since Θs is 180°.
float cover_at(const Simulation& planet, Cover cover, double day, double lat_deg, double lon_deg) {
  const SeasonalGround ground(planet);
  BasicColumns<float> covers(12 * kWorldNside * kWorldNside, kCoverCount);
  ground.cover_ground(ground.step_at(planet.epoch + day), covers);
  return covers[cover][healpix_pixel(kWorldNside, unit_vector(lat_deg, lon_deg))];
}

TEST(Seasons, SiberiaIsWhiteInWinterAndTheAmazonIsAlwaysGreen) {
  const Simulation earth = earth_preset();
  EXPECT_GT(cover_at(earth, kSnow, 30, 60, 100), 0.9);
  EXPECT_GT(cover_at(earth, kVegetation, 210, 60, 100), 0.8);
  for (const double day : {30, 210}) EXPECT_GT(cover_at(earth, kVegetation, day, -5, -62), 0.9);
  EXPECT_EQ(cover_at({.axis = earth.axis}, kSnow, 30, 60, 100), 0);
}

TEST(Seasons, AnUprightPlanetOnACircleHasNone) {
  const Simulation upright{.axis = {0, 180}, .seasons = 1};
  const float snow = cover_at(upright, kSnow, 30, 68, 100);
  EXPECT_GT(snow, 0);
  EXPECT_NEAR(cover_at(upright, kSnow, 210, 68, 100), snow, 1e-5);
}

}  // namespace
}  // namespace palemap
