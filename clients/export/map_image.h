#pragma once

#include <optional>
#include <string>

#include "palemap/v1/estimate.pb.h"

// One map as a PNG in memory: Hammer–Aitoff with north up, east to the right and longitude 0 in the
// middle, with a graticule, a key, and unseen regions hatched. A map whose `seen` is empty counts
// as seen everywhere. Both functions throw std::runtime_error on a map that is not whole.
namespace palemap::exports {

enum class Scale {
  kSequential,  // Viridis; magma for errors.
  kDiverging,   // Blue through white to red.
};

struct ImageStyle {
  std::string title;  // Above the map; none when empty.
  std::string label;  // Under the colour bar; the layer's name when empty.
  Scale scale = Scale::kSequential;
  // The ends of the colour bar. By default 0 to 1 for values, 0 to the largest for errors, and
  // ± the largest magnitude on the diverging scale.
  std::optional<double> low;
  std::optional<double> high;
  bool errors = false;  // Draws the layer's errors in place of its values.
  int width_px = 900;   // Text and height follow the width.
};

std::string layer_png(const v1::Map& map, const std::string& layer, const ImageStyle& style = {});

// The colours of the target's surfaces, mixed by their cover. Uses the style's title and width.
std::string composite_png(const v1::Map& map, const v1::Target& target,
                          const ImageStyle& style = {});

}  // namespace palemap::exports
