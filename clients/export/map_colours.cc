#include "palemap/clients/export/map_colours.h"

#include <cmath>

namespace palemap::exports {
namespace {

using Shader = std::function<Colour(const Sample&)>;
using Values = google::protobuf::RepeatedField<float>;
using Covers = std::vector<std::pair<const Values*, Colour>>;

double cover(const Values* values, const Sample& sample) {
  const double value = values ? sample.of(*values) : 0;
  return std::isfinite(value) ? std::max(value, 0.0) : 0;
}

struct Blend {
  Colour colour;
  double total = 0;
};

// In proportion to their cover, or evenly where none has any.
Blend blend(const Covers& covers, Colour none, const Sample& sample) {
  Blend result{none};
  for (const auto& [values, colour] : covers) {
    const double weight = cover(values, sample) + 1e-9;
    result.total += weight;
    result.colour = mix(result.colour, colour, weight / result.total);
  }
  return result;
}

Shader composite_shader(const v1::Map& map, const std::vector<SurfaceColour>& surfaces) {
  const auto values_of = [&](const std::string& name) -> const Values* {
    const auto layer = map.layers().find(name);
    return layer == map.layers().end() ? nullptr : &layer->second.value();
  };
  Covers land, rest;
  std::optional<Colour> ocean;
  for (const auto& [name, role, colour] : surfaces) {
    (role == "land" ? land : rest).emplace_back(values_of(name), colour);
    if (role == "ocean" && !ocean) ocean = colour;
  }
  return [land, rest, ocean, none = no_surface_colour(),
          land_layer = values_of("land")](const Sample& sample) {
    const Blend ground = blend(land, none, sample);
    Blend other = blend(rest, none, sample);
    const double share = std::min(land_layer ? cover(land_layer, sample) : ground.total, 1.0);
    const double shortfall = 1 - share - other.total;
    if (ocean && shortfall > 0) other.colour = mix(other.colour, *ocean, shortfall / (1 - share));
    return mix(other.colour, ground.colour, share);
  };
}

Shader scale_shader(const MapPanel& panel) {
  return [&panel, faded = faded_colour()](const Sample& sample) {
    const MapStyle& style = panel.style;
    const double value = sample.of(panel.layer.value());
    if (std::isnan(value) || (style.range == Range::kPositive && value < 0)) return faded;
    const Colour colour = ramp_colour(style.ramp, (value - panel.low) / (panel.high - panel.low));
    if (style.fade == 0 || panel.layer.error().empty()) return colour;
    const double sigmas = std::abs(value) / sample.of(panel.layer.error());
    return sigmas < 2 ? mix(colour, faded, style.fade * std::min(2 - sigmas, 1.0)) : colour;
  };
}

}  // namespace

Shader map_colours(const MapPanel& panel) {
  return panel.surfaces.empty() ? scale_shader(panel)
                                : composite_shader(*panel.map, panel.surfaces);
}

}  // namespace palemap::exports
