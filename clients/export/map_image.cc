#include "palemap/clients/export/map_image.h"

#include <cmath>
#include <stdexcept>

#include "palemap/clients/export/contents.h"
#include "palemap/clients/export/export.h"
#include "palemap/clients/export/map_panel.h"

namespace palemap::exports {
namespace {

constexpr double kWidth = 1.4 * kColumnWidth;

std::string png_of(MapPanel panel, const ImageStyle& style) {
  if (style.width_px < 300 || style.width_px > 8000) {
    throw std::runtime_error("a map's width must be 300 to 8000 pixels, not " +
                             std::to_string(style.width_px));
  }
  panel.style.title = style.title;
  panel.caption.clear();
  Canvas canvas(kWidth, 1.2 * kTextSize);
  canvas.add_space(kTextSize / 2);
  add_map(canvas, panel);
  return canvas.render(Format::kPng, style.width_px / kWidth);
}

}  // namespace

std::string layer_png(const v1::Map& map, const std::string& layer, const ImageStyle& style) {
  const v1::Layer* found = find_layer(map, layer);
  if (found == nullptr) throw std::runtime_error("the map has no layer " + layer);
  v1::Layer drawn;
  *drawn.mutable_value() = style.errors ? found->error() : found->value();
  if (drawn.value().empty())
    throw std::runtime_error("the map's layer " + layer + " has no errors");

  MapStyle look{.unit = layer, .ramp = named_ramp("viridis")};
  if (style.errors) look = error_style(look);
  if (style.scale == Scale::kDiverging) {
    look.range = Range::kSigned;
    look.ramp = named_ramp("blue_red");
  }
  if (!style.label.empty()) look.unit = style.label;
  MapPanel panel = map_panel(look, map, std::move(drawn));
  panel.low = style.low.value_or(panel.low);
  panel.high = style.high.value_or(panel.high);
  if (!std::isnormal(panel.high - panel.low) || panel.high < panel.low) {
    throw std::runtime_error("the colour bar's low end must be below its high end");
  }
  return png_of(std::move(panel), style);
}

std::string composite_png(const v1::Map& map, const v1::Target& target, const ImageStyle& style) {
  MapPanel panel = map_panel({}, map, {});
  panel.surfaces = surface_colours(target.surface());
  if (panel.surfaces.empty()) throw std::runtime_error("the target has no surfaces to draw");
  return png_of(std::move(panel), style);
}

}  // namespace palemap::exports
