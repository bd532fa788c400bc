#include "palemap/clients/export/map_image.h"

#include <gtest/gtest.h>
#include <png.h>

#include <cstdint>
#include <random>
#include <vector>

#include "palemap/clients/export/canvas.h"
#include "palemap/clients/export/export.h"
#include "palemap/clients/export/text.h"

namespace palemap::exports {
namespace {

// The colour, as 0xRRGGBB, at a fraction of the width and a little north of the equator.
std::uint32_t colour_at(const std::string& png, double across) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  EXPECT_TRUE(png_image_begin_read_from_memory(&image, png.data(), png.size()));
  image.format = PNG_FORMAT_RGB;
  std::vector<std::uint8_t> bytes(PNG_IMAGE_SIZE(image));
  EXPECT_TRUE(png_image_finish_read(&image, nullptr, bytes.data(), 0, nullptr));
  const auto at = 3 * (image.width * (image.width * 2 / 13) + std::size_t(across * image.width));
  return bytes.at(at) << 16 | bytes.at(at + 1) << 8 | bytes.at(at + 2);
}

constexpr double kEast = 0.6, kWest = 0.4;

v1::Map hemispheres(float east, float west) {
  v1::Map map;
  map.set_sectors(2);
  for (const double edge : {90, -90}) map.add_ring_edges_lat_deg(edge);
  for (const float value : {east, west}) (*map.mutable_layers())["x"].add_value(value);
  return map;
}

TEST(MapImage, ValuesRunFromZeroToOneInViridisWithEastOnTheRight) {
  const std::string png = layer_png(hemispheres(1, 0.5), "x");
  EXPECT_EQ(colour_at(png, kEast), 0xfde725);
  EXPECT_EQ(colour_at(png, kWest), 0x21918c);
}

TEST(MapImage, ValuesPastAChosenRangeTakeItsEnds) {
  const std::string png = layer_png(hemispheres(9, 1), "x", {.low = 2, .high = 4});
  EXPECT_EQ(colour_at(png, kEast), 0xfde725);
  EXPECT_EQ(colour_at(png, kWest), 0x440154);
}

TEST(MapImage, TheDivergingScaleIsCentredOnZero) {
  const std::string png = layer_png(hemispheres(0, -0.03F), "x", {.scale = Scale::kDiverging});
  EXPECT_EQ(colour_at(png, kEast), 0xf7f7f7);
  EXPECT_EQ(colour_at(png, kWest), 0x2166ac);
}

TEST(MapImage, InTheCompositeTheLandLayerSetsTheShareAndTheOceanFillsWhatIsLeft) {
  v1::Map map = hemispheres(0, 0);
  v1::Target target;
  const auto add = [&](const char* name, const char* role, float east, float west) {
    for (const float value : {east, west}) (*map.mutable_layers())[name].add_value(value);
    if (role == nullptr) return;
    v1::Surface& surface = *target.add_surface();
    surface.set_name(name);
    surface.set_role(role);
  };
  add("land", nullptr, 1, 0);
  add("sea", "ocean", 1, 0);
  add("sea ice", "other", 0, 0.2F);
  add("soil", "land", 0.1F, 1);
  add("forest", "land", 0.4F, 0);
  const std::string png = composite_png(map, target);
  EXPECT_EQ(colour_at(png, kEast), 0x60a357);  // A fifth of the way from 0x3f9b4b to 0xe6c386.
  EXPECT_EQ(colour_at(png, kWest), 0x406293);  // And from 0x143d7a to 0xf2f5f7.
}

TEST(MapImage, WhatCannotBeDrawnIsRefused) {
  const v1::Map map = hemispheres(1, 0);
  EXPECT_THROW(layer_png(map, "y"), std::runtime_error);
  EXPECT_THROW(layer_png(map, "x", {.errors = true}), std::runtime_error);
  EXPECT_THROW(layer_png(map, "x", {.low = 1}), std::runtime_error);
  EXPECT_THROW(layer_png(map, "x", {.width_px = 0}), std::runtime_error);
  EXPECT_THROW(composite_png(v1::Map{}, v1::Target{}), std::runtime_error);
}

TEST(Text, WrappingKeepsEveryLineWithinTheWidthAndSplitsNoCharacter) {
  const std::string text = "a few words andoneΘΘΘΘΘΘΘΘΘΘΘΘΘΘΘthatistoolong to fit";
  for (const double width : {20, 55, 130, 1000}) {
    std::string joined;
    for (const std::string& line : wrap(text, 16, width)) {
      EXPECT_LE(text_width(line, 16), width);
      EXPECT_EQ(code_points(line).find(U'\ufffd'), std::u32string::npos);
      joined += line;
    }
    std::string expected = text;
    std::erase(expected, ' ');
    std::erase(joined, ' ');
    EXPECT_EQ(joined, expected);
  }
}

TEST(Text, AnyBytesCanBeDrawnInEveryFormat) {
  std::mt19937 random(3);
  Canvas canvas(200, 8);
  for (int line = 0; line < 20; ++line) {
    std::string bytes = "\xef\xbf\xbf \xed\xa0\x80 \xc0\x80";  // None is a character.
    for (int i = 0; i < 30; ++i) bytes += static_cast<char>(random());
    canvas.add_paragraph(bytes);
  }
  EXPECT_TRUE(canvas.render(Format::kPng, 1).starts_with("\x89PNG"));
  EXPECT_TRUE(canvas.render(Format::kPdf, 1).starts_with("%PDF"));
  EXPECT_TRUE(canvas.render(Format::kSvg, 1).ends_with("</svg>\n"));
  EXPECT_EQ(printable("aé地🌍\n\xff"), "aé地🌍 \ufffd");
}

TEST(Text, EscapingGivesJsonsSpellingAndSurvivesBrokenUtf8) {
  EXPECT_EQ(ascii_escaped("aé🌍\n"), R"(a\u00e9\ud83c\udf0d\u000a)");
  EXPECT_EQ(ascii_escaped("\xff!\xe2\x82"), R"(\ufffd!\ufffd\ufffd)");
}

}  // namespace
}  // namespace palemap::exports
