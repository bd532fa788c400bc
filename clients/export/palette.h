#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace palemap::v1 {
class Estimate;
class Target;
class Truth;
}  // namespace palemap::v1

namespace palemap::exports {

// sRGB, each 0 to 255.
struct Colour {
  double red = 0;
  double green = 0;
  double blue = 0;
};

constexpr Colour rgb(std::uint32_t hex) {
  return {double(hex >> 16 & 255), double(hex >> 8 & 255), double(hex & 255)};
}

inline constexpr Colour kPaper = rgb(0xffffff);
inline constexpr Colour kInk = rgb(0x1b2330);
inline constexpr Colour kFaintInk = rgb(0x5b6676);
inline constexpr Colour kWarningInk = rgb(0x9a4b00);
inline constexpr Colour kCurveInk = rgb(0x0072b2);
inline constexpr Colour kNoSurface = rgb(0x14181f);  // Where the target has none to offer.

Colour mix(Colour from, Colour to, double share);

// Scales that keep their order under the common kinds of colour blindness.
enum class Ramp { kViridis, kMagma, kBlueRed };

// `position` is clamped to 0–1.
Colour ramp_colour(Ramp ramp, double position);

// From blue for the first of `count` bands to red for the last.
Colour band_colour(std::size_t index, std::size_t count);

struct SurfaceColour {
  std::string name;
  std::string role;
  Colour colour;
};

// A colour for each surface that is mapped: a natural one where its name suggests it, otherwise
// the next free one of its role. Found surfaces are coloured by their rank in brightness.
// clients/web/src/palette.ts gives the page the same colours.
std::vector<SurfaceColour> surface_colours(const v1::Estimate& estimate);
std::vector<SurfaceColour> surface_colours(const v1::Target& target);
std::vector<SurfaceColour> surface_colours(const v1::Truth& truth);

}  // namespace palemap::exports
