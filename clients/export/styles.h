#pragma once

#include <string>
#include <vector>

#include "palemap/clients/export/colour.h"
#include "palemap/v1/estimate.pb.h"

// The words and colours of map_styles.json, which the page and Python's plots read too. That file
// explains its keys. Safe across threads.
namespace palemap::exports {

enum class Range { kFraction, kPositive, kSigned };

struct MapStyle {
  std::string title;
  std::string unit;
  Range range = Range::kFraction;
  Ramp ramp;
  bool coastal = false;  // The ramp has a step, from sea to land.
  double fade = 0;
  std::string low_label;
  std::string high_label;
  std::string caveat;
};

// `kind` is a key of the file's "maps".
MapStyle map_style(const std::string& kind, const v1::Target& target, const std::string& name = "");

// That of the map of another's errors.
MapStyle error_style(const MapStyle& values);

// One of the file's "words", with `value` in its blank if it has one.
std::string words(const std::string& key, const std::string& value = "");

// What a target's maps and light curves measure: albedo, unless its fluxes are relative.
std::string albedo_name(const v1::Target& target);
std::string apparent_albedo_name(const v1::Target& target);

Ramp named_ramp(const std::string& name);
Colour faded_colour();
Colour no_surface_colour();

// From blue for the first of `count` bands to red for the last.
Colour band_colour(std::size_t index, std::size_t count);

struct SurfaceColour {
  std::string name;
  std::string role;
  Colour colour;
};

// A colour for each surface that is mapped: a natural one where its name suggests it, otherwise
// the next free one of its role.
std::vector<SurfaceColour> surface_colours(
    const google::protobuf::RepeatedPtrField<v1::Surface>& given);

// Those of the target's surfaces, or of the found ones by their rank in brightness.
std::vector<SurfaceColour> surface_colours(const v1::Estimate& estimate);

}  // namespace palemap::exports
