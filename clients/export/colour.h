#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace palemap::exports {

// sRGB, each 0 to 255.
struct Colour {
  double red = 0;
  double green = 0;
  double blue = 0;

  bool operator==(const Colour&) const = default;
};

constexpr Colour rgb(std::uint32_t hex) {
  return {double(hex >> 16 & 255), double(hex >> 8 & 255), double(hex & 255)};
}

inline constexpr Colour kPaper = rgb(0xffffff);
inline constexpr Colour kInk = rgb(0x1b2330);
inline constexpr Colour kFaintInk = rgb(0x5b6676);
inline constexpr Colour kWarningInk = rgb(0x9a4b00);
inline constexpr Colour kCurveInk = rgb(0x0072b2);

constexpr Colour mix(Colour from, Colour to, double share) {
  return {from.red + (to.red - from.red) * share, from.green + (to.green - from.green) * share,
          from.blue + (to.blue - from.blue) * share};
}

// Two or more colours, evenly spaced from 0 to 1.
using Ramp = std::vector<Colour>;

// `position` is clamped to 0–1.
inline Colour ramp_colour(const Ramp& ramp, double position) {
  const double scaled = (position > 0 ? std::min(position, 1.0) : 0.0) * double(ramp.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(scaled), ramp.size() - 2);
  return mix(ramp[below], ramp[below + 1], scaled - double(below));
}

}  // namespace palemap::exports
