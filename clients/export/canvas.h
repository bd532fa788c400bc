#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "palemap/clients/export/palette.h"

namespace palemap::exports {

// In pixels, right and down from the top left corner.
struct Point {
  double x = 0;
  double y = 0;
};

enum class Align { kLeft, kCentre, kRight };

struct Pen {
  double size = 16;  // The em, in pixels.
  Colour colour = kInk;
  Align align = Align::kLeft;
};

double text_width(std::string_view text, double size);

// Breaks text into lines no wider than `width`, at spaces where it can.
std::vector<std::string> wrap(std::string_view text, double size, double width);

// A white picture to draw on, which grows downwards as far as anything is drawn. What falls
// outside its other three sides is dropped. Not safe across threads.
class Canvas {
 public:
  explicit Canvas(int width) : width_(width) {}

  int width() const { return width_; }

  void blend(int x, int y, Colour colour, double opacity = 1);
  void line(std::span<const Point> path, double thickness, Colour colour, double opacity = 1);

  // One line, with `at` on its baseline.
  void text(Point at, std::string_view text, const Pen& pen);

  // Wrapped to `width`, with `at` on its top edge. Returns the y of its bottom edge.
  double paragraph(Point at, double width, std::string_view text, const Pen& pen);

  // The top `height` rows as a PNG file.
  std::string png(int height);

 private:
  void grow(int height);

  int width_;
  std::vector<std::uint8_t> pixels_;  // Red, green and blue, row by row.
};

}  // namespace palemap::exports
