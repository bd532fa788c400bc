#include "palemap/clients/export/map_image.h"

#include <cmath>
#include <stdexcept>

#include "palemap/clients/export/map_panel.h"

namespace palemap::exports {
namespace {

std::string draw(const v1::Map& map, const MapStyle& style, const Shader& shader,
                 const std::function<double(Canvas&, const Slot&)>& draw_key) {
  if (style.width_px < 300 || style.width_px > 8000) {
    throw std::runtime_error("a map's width must be 300 to 8000 pixels, not " +
                             std::to_string(style.width_px));
  }
  Canvas canvas(style.width_px);
  const double width = style.width_px, size = std::max(10.0, width / 42);
  const Slot slot{0, 0, width, size};
  double y = canvas.paragraph({slot.centre(), 0.5 * size}, width - 2 * size, style.title,
                              {1.1 * size, kInk, Align::kCentre});
  y = draw_map(canvas, slot.at(y + 0.3 * size), map, shader);
  y = draw_key(canvas, slot.at(y));
  return canvas.png(static_cast<int>(y + 0.4 * size));
}

}  // namespace

std::string layer_png(const v1::Map& map, const std::string& layer, const MapStyle& style) {
  checked_pixel_count(map);
  const auto found = map.layers().find(layer);
  if (found == map.layers().end()) throw std::runtime_error("the map has no layer " + layer);
  const Values& values = style.errors ? found->second.error() : found->second.value();
  if (values.empty()) throw std::runtime_error("the map's layer " + layer + " has no errors");

  const double largest = largest_seen(map, values), reach = largest > 0 ? largest : 1;
  ColourScale scale;
  if (style.errors) scale = {Ramp::kMagma, 0, reach};
  if (style.scale == Scale::kDiverging) scale = {Ramp::kBlueRed, -reach, reach};
  scale.low = style.low.value_or(scale.low);
  scale.high = style.high.value_or(scale.high);
  if (!std::isnormal(scale.high - scale.low) || scale.high < scale.low) {
    throw std::runtime_error("the colour bar's low end must be below its high end");
  }
  const std::string label = !style.label.empty() ? style.label
                            : style.errors       ? "1σ error of " + layer
                                                 : layer;
  return draw(map, style, scale_shader(values, scale), [&](Canvas& canvas, const Slot& slot) {
    return draw_colour_bar(canvas, slot, scale, label);
  });
}

std::string composite_png(const v1::Map& map, const v1::Target& target, const MapStyle& style) {
  const auto surfaces = surface_colours(target);
  return draw(map, style, composite_shader(map, surfaces), [&](Canvas& canvas, const Slot& slot) {
    return draw_surface_key(canvas, slot, surfaces);
  });
}

}  // namespace palemap::exports
