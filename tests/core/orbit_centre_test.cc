#include "palemap/core/geometry/orbit_centre.h"

#include <gtest/gtest.h>

#include <random>

#include "palemap/core/geometry/ephemeris.h"

namespace palemap {
namespace {

constexpr double kEpoch = 2461041.5;

Vec3 star_at_epoch(const OrbitSample& sample) {
  const Orbit orbit{sample.period_days,     1,
                    sample.inclination_deg, sample.eccentricity,
                    sample.periastron_deg,  sample.periastron_time};
  return orbit_point({.epoch = kEpoch, .orbit = orbit}, kEpoch).directions.to_star;
}

TEST(OrbitCentre, KeepsThePlanetsPlaceWhenPeriastronIsAnywhere) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  std::vector<OrbitSample> samples;
  for (int i = 0; i < 500; ++i) {
    // The mean longitude is 0° ± 2°, and each periastron is some orbits before the epoch.
    const double omega = 0.72 * i;
    const double period = 365 + normal(random);
    const double orbits = i % 7 + (2 * normal(random) - omega) / 360;
    samples.push_back({period, 60 + normal(random), 0.01, omega, kEpoch - orbits * period});
  }
  const OrbitSample centre = orbit_centre(samples, kEpoch);
  EXPECT_NEAR(centre.period_days, 365, 0.2);
  EXPECT_NEAR(centre.inclination_deg, 60, 0.2);
  EXPECT_LT(degrees(angle_between(star_at_epoch(centre), unit_vector(0, -90))), 0.5);
}

TEST(OrbitCentre, IsThatOfTheLargerOfTwoMirroredModes) {
  std::vector<OrbitSample> samples;
  for (int i = 0; i < 101; ++i) {
    const double omega = (i % 2 == 0 ? 355 : 175) + 0.1 * i;
    samples.push_back({365, 60, 0.3, wrap_360(omega), kEpoch + 40});
  }
  const OrbitSample centre = orbit_centre(samples, kEpoch);
  EXPECT_NEAR(wrap_180(centre.periastron_deg), 0, 0.1);
  EXPECT_NEAR(centre.eccentricity, 0.3, 1e-3);
  EXPECT_NEAR(centre.periastron_time, kEpoch + 40, 0.1);
}

}  // namespace
}  // namespace palemap
