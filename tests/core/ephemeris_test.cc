#include "palemap/core/geometry/ephemeris.h"

#include <gtest/gtest.h>

#include "palemap/core/geometry/sky_track.h"
#include "random_directions.h"

namespace palemap {
namespace {

constexpr double kSecond = 1.0 / 86400, kAuSeconds = 499.005;

// Edge-on, and fullest at the epoch.
Target edge_on(const Clock& clock) {
  return {.epoch = 2451545,
          .planet = {.spin_period_hours = 24},
          .orbit = {.period_days = 400, .semi_major_axis_au = 2, .inclination_deg = 90},
          .clock = clock};
}

TEST(Ephemeris, LeavesTheTimesOfATargetWithNoClockAlone) {
  const Target target = edge_on({});
  EXPECT_EQ(clock_delay(target, target.epoch + 17), 0);
  EXPECT_EQ(spin_phase(target, target.epoch + 17.25), 0.25);
}

TEST(Ephemeris, DelaysTheLightOfAPlanetBehindItsStar) {
  const Target target = edge_on({.at = TimeAt::kBarycentre});
  EXPECT_NEAR(clock_delay(target, target.epoch) / kSecond, 2 * kAuSeconds, 0.01);
  EXPECT_NEAR(clock_delay(target, target.epoch + 100) / kSecond, 0, 0.01);
  EXPECT_NEAR(clock_delay(target, target.epoch + 200) / kSecond, -2 * kAuSeconds, 0.01);
}

// At J2000 the Sun stood at RA 281.29°, Dec −23.03°, 0.9833 au from Earth, and the barycentre lay
// within 0.008 au of it.
TEST(Ephemeris, DelaysTheLightOfAStarBehindTheSun) {
  Target target = edge_on({.at = TimeAt::kEarth, .star = SkyPosition{281.29, -23.03}});
  target.orbit.inclination_deg = 0;
  EXPECT_NEAR(clock_delay(target, target.epoch) / kSecond, 0.9833 * kAuSeconds, 4);
  target.clock.star = {101.29, 23.03};
  EXPECT_NEAR(clock_delay(target, target.epoch) / kSecond, -0.9833 * kAuSeconds, 4);
}

TEST(Ephemeris, CountsTheLeapSecondsThatUtcLeavesOut) {
  constexpr double kIn2020 = 2459000;  // Five were added since 2000.
  EXPECT_NEAR(clock_delay(edge_on({.scale = TimeScale::kUtc}), kIn2020) / kSecond, -5, 1e-6);
  EXPECT_EQ(clock_delay(edge_on({.scale = TimeScale::kTt}), kIn2020), 0);
}

TEST(Ephemeris, TakesTheWholeWayOffForABodyInTheSolarSystem) {
  Target target = edge_on({.at = TimeAt::kEarth});
  target.geometry = Geometry::kVectors;
  const Exposure exposure{.time = target.epoch, .vectors = Vectors{{4, 0, 0}, {0, 3, 0}}};
  EXPECT_NEAR(clock_delay(target, exposure) / kSecond, 3 * kAuSeconds, 0.01);
}

TEST(SkyTrack, FindsThePlaneTheSenseAndTheStartOfAnyCircuit) {
  for (int trial = 0; trial < 50; ++trial) {
    const Vec3 normal = any_direction(), start = normalized(cross(normal, any_direction()));
    const double period = uniform(100, 2000);
    std::vector<double> days;
    std::vector<Directions> views;
    for (int k = 0; k < 60; ++k) {
      // Three seasons, with most of a circuit between them.
      days.push_back(5 + k % 20 + 0.8 * period * std::floor(k / 20.0));
      const double angle = 2 * kPi * days.back() / period;
      views.push_back(
          {added(added({}, std::cos(angle), start), std::sin(angle), cross(normal, start))});
    }
    const SkyTrack track = sky_track(days, views, &Directions::to_star);
    EXPECT_NEAR(dot(track.frame.n, normal), 1, 1e-9);
    EXPECT_NEAR(dot(track.frame.x, start), 1, 1e-9);
    EXPECT_NEAR(track.turns_per_day * period, 1, 1e-9);
  }
}

}  // namespace
}  // namespace palemap
