#include "palemap/core/geometry/viewing.h"

#include <gtest/gtest.h>

#include "palemap/core/forward/lambert.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/simulation/simulation.h"
#include "random_directions.h"

namespace palemap {
namespace {

TEST(Viewing, TheDefaultsGiveThePapersWeightFunction) {
  const Target target = simulated_target({});
  for (int trial = 0; trial < 200; ++trial) {
    const Axis axis{uniform(0, 180), uniform(0, 360)};
    const double days = uniform(0, 365), spin = uniform(0, 7), theta = uniform(0, kPi),
                 phi = uniform(0, 7);
    const Directions d = orbit_point(target, target.epoch + days).directions;
    const Vec3 r = unit_vector(90 - degrees(theta), degrees(phi));
    const auto cosine = [&](const Vec3& v) {
      return dot(r, in_planet_frame(spin_frame(target, axis), std::cos(spin), std::sin(spin), v));
    };
    using std::cos, std::sin;
    const double zeta = radians(axis.obliquity_deg),
                 orbit = radians(axis.theta_s_deg) + 2 * kPi * days / 365;
    EXPECT_NEAR(cosine(d.to_star),
                cos(theta) * cos(orbit) * sin(zeta) - sin(theta) * sin(phi + spin) * sin(orbit) -
                    sin(theta) * cos(phi + spin) * cos(orbit) * cos(zeta),
                1e-9);
    EXPECT_NEAR(cosine(d.to_observer),
                sin(theta) * cos(phi + spin) * sin(zeta) + cos(theta) * cos(zeta), 1e-9);
    EXPECT_NEAR(1 / kernel_sum(d), 1.5, 1e-9);
  }
}

TEST(Viewing, AnEccentricOrbitObeysKeplersEquation) {
  Target target = simulated_target({});
  for (int trial = 0; trial < 300; ++trial) {
    const double e = uniform(0, 0.99), anomaly = uniform(-kPi, kPi), omega = uniform(0, 360);
    target.orbit.eccentricity = e;
    target.orbit.periastron_deg = omega;
    target.orbit.periastron_time = target.epoch + 50;
    const View point = orbit_point(
        target, target.epoch + 50 + 365 * (3 + (anomaly - e * std::sin(anomaly)) / (2 * kPi)));
    const double f = 2 * std::atan(std::sqrt((1 + e) / (1 - e)) * std::tan(anomaly / 2));
    EXPECT_NEAR(dot(point.directions.to_star, unit_vector(0, omega + degrees(f) - 90)), 1, 1e-9);
    EXPECT_NEAR(point.relative_distance, (1 - e * e) / (1 + e * std::cos(f)), 1e-8);
  }
}

TEST(Viewing, AnEdgeOnPlanetTransitsWhereOmegaPlusFIs270Degrees) {
  Target target = simulated_target({});
  target.orbit.inclination_deg = 90;
  target.orbit.periastron_deg = 270;
  EXPECT_LT(kernel_sum(orbit_point(target, target.epoch).directions), 1e-9);
  target.orbit.periastron_deg = 90;
  EXPECT_NEAR(kernel_sum(orbit_point(target, target.epoch).directions), 2 * kPi / 3, 1e-9);
}

}  // namespace
}  // namespace palemap
