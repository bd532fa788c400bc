#pragma once

#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/export/canvas.h"

// What says how to read a map or a chart: ticks, colour bars and keys.
namespace palemap::exports {

std::vector<double> multiples(double step, double low, double high);

// Three to six values from `low` to `high`, in steps of 1, 2 or 5 times a power of ten.
std::vector<double> round_values(double low, double high);
std::string tick_text(double value);

struct ColourBar {
  Ramp ramp;
  double low = 0;
  double high = 1;
  std::string unit;
  std::string low_label;
  std::string high_label;
};

void add_colour_bar(Canvas& canvas, const ColourBar& bar);

struct KeyEntry {
  std::string name;
  std::optional<Colour> colour;  // Hatched where there is none.
};

void add_key(Canvas& canvas, std::vector<KeyEntry> entries);

}  // namespace palemap::exports
