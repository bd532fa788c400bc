#include "palemap/core/target.h"

#include <gtest/gtest.h>

#include <cmath>

#include "flat_exposures.h"

namespace palemap {
namespace {

TEST(Checks, NameTheKeyOfABadTarget) {
  const auto field = [](const auto& spoil) {
    Target target = simulated_target({});
    spoil(target);
    return refused_field([&] { check_target(target); });
  };
  EXPECT_EQ(field([](Target& t) { t.epoch = 61041; }), "epoch");
  EXPECT_EQ(field([](Target& t) { t.orbit.eccentricity = NAN; }), "orbit.eccentricity");
  EXPECT_EQ(field([](Target& t) { t.planet.spin_period_hours.reset(); }),
            "planet.spin_period_hours");
  EXPECT_EQ(field([](Target& t) { t.map.rings = 400; }), "map.rings");
  EXPECT_EQ(field([](Target& t) { t.bands[2].name = "b469_err"; }), "band[2].name");
  EXPECT_EQ(field([](Target& t) { t.flux_unit = FluxUnit::kCounts; }), "band[0].star_rate_per_s");
  EXPECT_EQ(field([](Target& t) { t.surfaces[1].albedo.pop_back(); }), "surface[1].albedo");
  EXPECT_EQ(field([](Target& t) { t.surfaces[1].name = "land"; }), "surface[1].name");
}

}  // namespace
}  // namespace palemap
