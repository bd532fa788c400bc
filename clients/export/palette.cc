#include "palemap/clients/export/palette.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <map>
#include <set>

#include "palemap/clients/export/contents.h"

namespace palemap::exports {
namespace {

constexpr std::uint32_t kTan = 0xe6c386;
constexpr std::uint32_t kGreen = 0x3f9b4b;
constexpr std::uint32_t kWhite = 0xf2f5f7;
constexpr std::array<std::uint32_t, 12> kOthers = {kWhite,   0xcc79a7, 0x56b4e9, 0xf0e442,
                                                   0xd55e00, 0x7b5cc4, 0x00c2a8, 0x882255,
                                                   0x999933, 0xffaabb, 0x667788, 0x663311};
// From the darkest surface up. They claim nothing about what the surfaces are.
constexpr std::array<std::uint32_t, 12> kFound = {0x33518a, 0xd9a441, 0x2fb5a0, 0xcc79a7,
                                                  0x56b4e9, 0xd55e00, 0x7b5cc4, 0x999933,
                                                  0x882255, 0xffaabb, 0x667788, 0x663311};

// In order of preference.
std::vector<std::uint32_t> candidates(const v1::Surface& surface) {
  static const std::map<std::string, std::uint32_t> kByWord = {
      {"veg", kGreen}, {"forest", kGreen}, {"grass", kGreen}, {"soil", kTan},
      {"sand", kTan},  {"desert", kTan},   {"snow", kWhite},  {"ice", kWhite}};
  static const std::map<std::string, std::vector<std::uint32_t>> kByRole = {
      {"ocean", {0x143d7a, 0x2f8fc0}}, {"land", {kTan, kGreen, 0xb5602f, 0x8a8478}}};
  std::vector<std::uint32_t> result;
  std::string name = " " + surface.name();
  for (char& c : name) {
    c = std::isalpha(static_cast<unsigned char>(c)) ? char(std::tolower(c)) : ' ';
  }
  for (const auto& [word, colour] : kByWord) {
    if (name.find(" " + word) != std::string::npos) result.push_back(colour);
  }
  if (const auto role = kByRole.find(surface.role()); role != kByRole.end()) {
    result.insert(result.end(), role->second.begin(), role->second.end());
  }
  result.insert(result.end(), kOthers.begin(), kOthers.end());
  return result;
}

std::vector<SurfaceColour> given_colours(
    const google::protobuf::RepeatedPtrField<v1::Surface>& surfaces) {
  std::vector<SurfaceColour> result;
  std::set<std::uint32_t> taken;
  for (const v1::Surface& surface : surfaces) {
    if (surface.role() == "cloud") continue;
    const auto wanted = candidates(surface);
    const auto free = std::ranges::find_if(wanted, [&](auto c) { return !taken.contains(c); });
    const std::uint32_t colour = free == wanted.end() ? wanted.back() : *free;
    taken.insert(colour);
    result.push_back({surface.name(), surface.role(), rgb(colour)});
  }
  return result;
}

}  // namespace

Colour mix(Colour from, Colour to, double share) {
  return {from.red + (to.red - from.red) * share, from.green + (to.green - from.green) * share,
          from.blue + (to.blue - from.blue) * share};
}

Colour ramp_colour(Ramp ramp, double position) {
  // Viridis and magma are by van der Walt and Smith; blue–red is ColorBrewer's RdBu.
  static constexpr std::array<std::array<std::uint32_t, 9>, 3> kStops = {{
      {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725},
      {0x000004, 0x1d1147, 0x51127c, 0x832681, 0xb73779, 0xe75263, 0xfc8961, 0xfec488, 0xfcfdbf},
      {0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b},
  }};
  const auto& stops = kStops[static_cast<int>(ramp)];
  const double scaled = (position > 0 ? std::min(position, 1.0) : 0.0) * 8;
  const int below = std::min(static_cast<int>(scaled), 7);
  return mix(rgb(stops[below]), rgb(stops[below + 1]), scaled - below);
}

Colour band_colour(std::size_t index, std::size_t count) {
  static constexpr std::array<std::uint32_t, 5> kStops = {0x3b4cc0, 0x00a0b0, 0x5aa02c, 0xe69f00,
                                                          0xc0282d};
  const double scaled = count > 1 ? 4.0 * double(index) / double(count - 1) : 0;
  const int below = std::min(static_cast<int>(scaled), 3);
  return mix(rgb(kStops[below]), rgb(kStops[below + 1]), scaled - below);
}

std::vector<SurfaceColour> surface_colours(const v1::Estimate& estimate) {
  const auto& found = estimate.posterior().surfaces();
  if (found.empty()) return surface_colours(estimate.settings());
  std::vector<SurfaceColour> result;
  result.reserve(found.size());
  for (const v1::FoundSurface& surface : found) {
    result.push_back({surface.name(), "other", rgb(kFound[result.size() % kFound.size()])});
  }
  return result;
}

std::vector<SurfaceColour> surface_colours(const v1::Target& target) {
  return given_colours(target.surface());
}

std::vector<SurfaceColour> surface_colours(const v1::Truth& truth) {
  return given_colours(truth.surfaces());
}

}  // namespace palemap::exports
