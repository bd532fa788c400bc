#include "palemap/clients/export/styles.h"

#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>

#include <cctype>
#include <stdexcept>

#include "palemap/clients/export/text.h"

asm(".pushsection .rodata\n"
    "palemap_styles: .incbin \"" PALEMAP_STYLES
    "\"\n"
    ".byte 0\n"
    ".popsection");
extern "C" __attribute__((visibility("hidden"))) const char palemap_styles[];

namespace palemap::exports {
namespace {

using Json = google::protobuf::Value;

const Json& member(const Json& object, const std::string& key) {
  return object.struct_value().fields().at(key);
}

const Json& section(const std::string& key) {
  static const Json kStyles = [] {
    Json styles;
    const auto status = google::protobuf::util::JsonStringToMessage(palemap_styles, &styles);
    if (!status.ok()) throw std::runtime_error("map_styles.json: " + status.ToString());
    return styles;
  }();
  return member(kStyles, key);
}

Colour colour_of(const Json& text) {
  return rgb(static_cast<std::uint32_t>(std::stoul(text.string_value().substr(1), nullptr, 16)));
}

std::vector<Colour> colours_of(const Json& list) {
  std::vector<Colour> colours;
  for (const Json& text : list.list_value().values()) colours.push_back(colour_of(text));
  return colours;
}

std::string filled(std::string text, const std::string& blank, const std::string& value) {
  const std::size_t at = text.find(blank);
  return at == std::string::npos ? text : text.replace(at, blank.size(), value);
}

bool is_relative(const v1::Target& target) { return target.flux_unit() == "relative"; }

// In order of preference.
std::vector<Colour> candidates(const v1::Surface& surface) {
  const Json& rules = section("surfaces");
  std::string name = " " + surface.name();
  for (char& c : name) {
    c = std::isalpha(static_cast<unsigned char>(c)) ? char(std::tolower(c)) : ' ';
  }
  std::vector<Colour> result;
  for (const Json& rule : member(rules, "by_word").list_value().values()) {
    for (const Json& word : member(rule, "words").list_value().values()) {
      if (name.find(" " + word.string_value()) == std::string::npos) continue;
      result.push_back(colour_of(member(rule, "colour")));
    }
  }
  const auto append = [&](const Json& list) {
    std::ranges::copy(colours_of(list), std::back_inserter(result));
  };
  const auto& by_role = member(rules, "by_role").struct_value().fields();
  if (by_role.contains(surface.role())) append(by_role.at(surface.role()));
  append(member(rules, "others"));
  return result;
}

}  // namespace

MapStyle map_style(const std::string& kind, const v1::Target& target, const std::string& name) {
  const Json& style = member(section("maps"), kind);
  const auto text = [&](const char* key) { return member(style, key).string_value(); };
  const auto phrase = [&](const char* key) {
    return filled(text(key), "{albedo}", albedo_name(target));
  };
  const bool relative = is_relative(target) && phrase("unit") != text("unit");
  return {.title = filled(capitalised(phrase("title")), "{name}", name),
          .unit = filled(phrase("unit"), "{name}", name),
          .range = text("range") == "signed"     ? Range::kSigned
                   : text("range") == "positive" ? Range::kPositive
                                                 : Range::kFraction,
          .ramp = named_ramp(text("ramp")),
          .coastal = text("ramp") == "ground" || text("ramp") == "land",
          .fade = member(style, "fade").number_value(),
          .low_label = text("low"),
          .high_label = text("high"),
          .caveat = text("caveat") + (relative ? " " + words("relative") : "")};
}

MapStyle error_style(const MapStyle& values) {
  MapStyle style = map_style("error", {}, values.unit);
  style.title = map_style("error", {}, values.title).title;
  return style;
}

std::string words(const std::string& key, const std::string& value) {
  return filled(member(section("words"), key).string_value(), "{}", value);
}

std::string albedo_name(const v1::Target& target) {
  return words(is_relative(target) ? "relative_albedo" : "albedo");
}

std::string apparent_albedo_name(const v1::Target& target) {
  return words(is_relative(target) ? "relative_albedo" : "apparent_albedo");
}

Ramp named_ramp(const std::string& name) { return colours_of(member(section("ramps"), name)); }
Colour faded_colour() { return colour_of(section("faded")); }
Colour no_surface_colour() { return colour_of(member(section("surfaces"), "none")); }

Colour band_colour(std::size_t index, std::size_t count) {
  return ramp_colour(named_ramp("bands"), count > 1 ? double(index) / double(count - 1) : 0);
}

std::vector<SurfaceColour> surface_colours(
    const google::protobuf::RepeatedPtrField<v1::Surface>& given) {
  std::vector<SurfaceColour> result;
  for (const v1::Surface& surface : given) {
    if (surface.role() == "cloud") continue;
    const auto wanted = candidates(surface);
    const auto free = std::ranges::find_if(wanted, [&](Colour colour) {
      return std::ranges::count(result, colour, &SurfaceColour::colour) == 0;
    });
    result.push_back(
        {surface.name(), surface.role(), free == wanted.end() ? wanted.back() : *free});
  }
  return result;
}

std::vector<SurfaceColour> surface_colours(const v1::Estimate& estimate) {
  const auto& found = estimate.posterior().surfaces();
  if (found.empty()) return surface_colours(estimate.settings().surface());
  const std::vector<Colour> colours = colours_of(member(section("surfaces"), "found"));
  std::vector<SurfaceColour> result;
  result.reserve(found.size());
  for (const v1::FoundSurface& surface : found) {
    result.push_back({surface.name(), "other", colours[result.size() % colours.size()]});
  }
  return result;
}

}  // namespace palemap::exports
