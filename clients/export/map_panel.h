#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/export/canvas.h"
#include "palemap/clients/export/map_sampler.h"

// The parts from which figures are put together. Each returns the y of its bottom edge.
namespace palemap::exports {

// Where a part goes, and the size of its text.
struct Slot {
  double left = 0;
  double top = 0;
  double width = 0;
  double text_size = 16;

  Slot at(double y) const { return {left, y, width, text_size}; }
  double centre() const { return left + width / 2; }
};

struct ColourScale {
  Ramp ramp = Ramp::kViridis;
  double low = 0;
  double high = 1;
};

using Shader = std::function<Colour(const Sample&)>;
using Values = google::protobuf::RepeatedField<float>;

// Shaders refer to the values and the map that they are given.
Shader scale_shader(const Values& values, const ColourScale& scale);
Shader composite_shader(const v1::Map& map, const std::vector<SurfaceColour>& surfaces);

// The largest magnitude among the seen pixels, or 0.
double largest_seen(const v1::Map& map, const Values& values);

// The map in Hammer–Aitoff, with a labelled graticule and its unseen regions hatched.
double draw_map(Canvas& canvas, const Slot& slot, const v1::Map& map, const Shader& shader);

// The outline of a map, with a message in its place.
double draw_no_map(Canvas& canvas, const Slot& slot, const std::string& message);

// Three to six values from `low` to `high`, in steps of 1, 2 or 5 times a power of ten.
std::vector<double> round_values(double low, double high);
std::string tick_text(double value);

struct KeyEntry {
  std::string name;
  std::optional<Colour> colour;  // Hatched where there is none.
};

double draw_key(Canvas& canvas, const Slot& slot, std::vector<KeyEntry> entries);
double draw_plain_colour_bar(Canvas& canvas, const Slot& slot, const ColourScale& scale,
                             const std::string& label);

// These two keys also explain the hatching.
double draw_colour_bar(Canvas& canvas, const Slot& slot, const ColourScale& scale,
                       const std::string& label);
double draw_surface_key(Canvas& canvas, const Slot& slot,
                        const std::vector<SurfaceColour>& surfaces);

}  // namespace palemap::exports
