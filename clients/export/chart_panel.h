#pragma once

#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/export/canvas.h"

namespace palemap::exports {

// A line has its errors as a band, and must be in order of x. Dots have theirs as bars.
struct Curve {
  enum class Style { kLine, kDots, kCrosses, kRings };

  std::string label;  // Empty for no entry in the key.
  Colour colour;
  Style style = Style::kLine;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> error;  // May be empty.
};

// Boxes of one colour, under the curves. Their corners are values, not points.
struct Shade {
  std::string label;
  Colour colour;
  std::vector<Path> boxes;
};

struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Curve> curves;  // Points that are not finite are left out.
  bool log_x = false;
  std::optional<double> marked_x;
  double height_ems = 14;
  std::string caption;
  std::vector<Shade> shades;
  double x_step = 0;  // Between ticks, for angles. 0 for round values.
  double y_step = 0;
};

void add_chart(Canvas& canvas, const Chart& chart);

}  // namespace palemap::exports
