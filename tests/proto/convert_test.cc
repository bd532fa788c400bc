#include "palemap/proto/convert.h"

#include <gtest/gtest.h>

#include <cmath>

#include "palemap/core/estimation/estimator.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

TEST(Convert, ATargetSurvivesTheRoundTripWithEverySettingChanged) {
  Target target = simulated_target({.spin_period_search_hours = {{8, 60}}, .cloud_cover = 0.1});
  target.flux_unit = FluxUnit::kCounts;
  target.planet.axis = {20, 30};
  target.planet.obliquity_range_deg = {10, 80};
  target.orbit = {400, 1.2, 30, 0.1, 0, target.epoch + 3};
  target.stack = {5, 12, 11};
  target.map = {7, 5, 4};
  for (Band& band : target.bands) band = {band.name, 0.5, 0.1, 1e8, 0};
  EXPECT_EQ(from_proto(to_proto(target)), target);
}

TEST(Convert, AnUnknownWordNamesItsKey) {
  v1::Target message = to_proto(simulated_target({}));
  message.mutable_surface(2)->set_role("desert");
  try {
    from_proto(message);
    FAIL();
  } catch (const InvalidInput& error) {
    EXPECT_EQ(error.field(), "surface[2].role");
  }
}

TEST(Convert, AnExposureSurvivesTheRoundTrip) {
  const Exposure exposure{2461041.25, "east", 60, {1, NAN}, {2, NAN}, SubPoints{1, 2, 3, 4}};
  const Exposure back = from_proto(to_proto(exposure));
  EXPECT_TRUE(same_measurement(back, exposure));
  EXPECT_EQ(back.time, exposure.time);
  EXPECT_EQ(back.source, exposure.source);
}

TEST(Convert, ASearchKeepsItsApparentPeriodAndPeriodogramThroughTheStore) {
  const SpinSearch back = from_proto(to_proto(SpinSearch{.apparent_period_hours = 19.25,
                                                         .apparent_error_hours = 0.5,
                                                         .periodogram = {{6.1, 19.3}, {1.5, 40}}}));
  EXPECT_FALSE(back.period_hours);
  EXPECT_EQ(back.apparent_period_hours, 19.25);
  EXPECT_EQ(back.apparent_error_hours, 0.5);
  EXPECT_EQ(back.periodogram.period_hours, (std::vector{6.1, 19.3}));
  EXPECT_EQ(back.periodogram.power, (std::vector{1.5, 40.0}));
  EXPECT_FALSE(from_proto(to_proto(SpinSearch{})).apparent_period_hours);
}

TEST(Convert, AFindingWithoutAMapOrANumberLeavesThemAbsent) {
  const Fit fit{.albedo = {.layers = {{"blue", {{0.25}, {0.5}}}}},
                .surfaces = {{"surface_1", {0.1}, {0.01}}},
                .glint = Glint{.summary = "no phase could show it"},
                .seasons = Seasons{.log_bayes_factor = -2}};
  const v1::Fit message = to_proto(Estimate{.posterior = fit}).posterior();
  EXPECT_FALSE(message.has_map());
  EXPECT_EQ(message.albedo().layers().at("blue").error(0), 0.5);
  EXPECT_EQ(message.surfaces(0).albedo_error(0), 0.01);
  EXPECT_EQ(message.glint().summary(), "no phase could show it");
  EXPECT_FALSE(message.glint().has_log_bayes_factor());
  EXPECT_FALSE(message.glint().has_map());
  EXPECT_EQ(message.seasons().log_bayes_factor(), -2);
  EXPECT_FALSE(message.has_weather());
}

TEST(Convert, JsonPrintsZerosButNeitherNanNorAnErrorThatWasNotComputed) {
  std::vector<Exposure> exposures = simulate({.days = 2});
  exposures.back().flux[0] = NAN;
  const std::string json =
      to_json(to_proto(solve(simulated_target({}), exposures, {.posterior = false})));
  EXPECT_NE(json.find("\"orbit_bin\":0"), std::string::npos);
  EXPECT_NE(json.find("\"constrained\":false"), std::string::npos);
  EXPECT_EQ(json.find("obliquity_error_deg"), std::string::npos);
  EXPECT_EQ(json.find("NaN"), std::string::npos);
}

}  // namespace
}  // namespace palemap
