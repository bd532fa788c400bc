#include "palemap/core/exposure.h"

#include <gtest/gtest.h>

#include <cmath>

#include "flat_exposures.h"

namespace palemap {
namespace {

TEST(Checks, NameTheFieldOfABadExposure) {
  const auto field = [](const auto& spoil) {
    Exposure exposure = flat(1, -0.1, 0.1);
    spoil(exposure);
    return refused_field([&] { check_exposure(albedo_target(), exposure); });
  };
  EXPECT_EQ(field([](Exposure& e) { e.flux[1] = e.error[1] = NAN; }), "nothing");
  EXPECT_EQ(field([](Exposure& e) { e.time = INFINITY; }), "time");
  EXPECT_EQ(field([](Exposure& e) { e.time -= 2400000.5; }), "time");
  EXPECT_EQ(field([](Exposure& e) { e.flux.pop_back(); }), "flux");
  EXPECT_EQ(field([](Exposure& e) { e.flux[2] = INFINITY; }), "b645");
  EXPECT_EQ(field([](Exposure& e) { e.error[1] = 0; }), "b555_err");
  EXPECT_EQ(field([](Exposure& e) { e.error[1] = NAN; }), "b555_err");
  EXPECT_EQ(field([](Exposure& e) { e.source = "a\nb"; }), "source");
  EXPECT_EQ(field([](Exposure& e) { e.source = "\xed\xa0\x80"; }), "source");
  EXPECT_EQ(field([](Exposure& e) { e.source = "Tōkyō 望遠鏡 🔭"; }), "nothing");
}

}  // namespace
}  // namespace palemap
