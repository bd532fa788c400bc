#include "palemap/clients/export/chart_panel.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "palemap/core/infra/text.h"

namespace palemap::exports {
namespace {

constexpr Colour kGrid = rgb(0xe3e7ed);

// From values to pixels, along one axis.
struct Ruler {
  double low = INFINITY;
  double high = -INFINITY;
  bool log = false;
  double start = 0;
  double length = 0;  // Negative upwards.

  double scaled(double value) const { return log ? std::log10(value) : value; }
  double pixel(double value) const { return start + length * (scaled(value) - low) / (high - low); }

  void include(double value) {
    if (!std::isfinite(scaled(value))) return;
    low = std::min(low, scaled(value));
    high = std::max(high, scaled(value));
  }

  void add_margin(double share) {
    if (low > high) low = high = 0;
    const double size = std::max(std::abs(low), std::abs(high));
    const double margin = high - low > 1e-9 * size ? share * (high - low)
                          : size > 0               ? size / 10
                                                   : 1;
    low -= margin;
    high += margin;
  }

  std::vector<double> ticks() const {
    if (!log) return round_values(low, high);
    if (high - low < 0.8) return round_values(std::pow(10, low), std::pow(10, high));
    std::vector<double> values;
    for (int power = static_cast<int>(std::floor(low)); power <= high; ++power) {
      for (const double digit : {1, 2, 5}) {
        const double value = digit * std::pow(10, power);
        const bool wanted = digit == 1 || high - low < 3;
        if (wanted && scaled(value) >= low && scaled(value) <= high) values.push_back(value);
      }
    }
    return values;
  }
};

struct Frame {
  Ruler x;
  Ruler y;

  void stroke(Canvas& canvas, Point from, Point to, Colour colour) const {
    canvas.line(std::array{from, to}, 1, colour);
  }

  // One pixel wide, and cut off at the frame.
  void bar(Canvas& canvas, double across, double low, double high, Colour colour,
           double opacity) const {
    if (!std::isfinite(low) || !std::isfinite(high)) return;
    const auto row = [&](double value) {
      return static_cast<int>(std::clamp(y.pixel(value), y.start + y.length, y.start));
    };
    for (int down = row(high); down <= row(low); ++down) {
      canvas.blend(static_cast<int>(across), down, colour, opacity);
    }
  }
};

bool is_drawn(const Frame& frame, const Curve& curve, std::size_t i) {
  return std::isfinite(frame.x.scaled(curve.x[i])) && std::isfinite(curve.y.at(i));
}

void draw_dots(Canvas& canvas, const Frame& frame, const Curve& curve) {
  const bool crowded = static_cast<double>(curve.x.size()) > frame.x.length;
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    if (!is_drawn(frame, curve, i)) continue;
    const double x = frame.x.pixel(curve.x[i]), value = curve.y[i];
    if (i < curve.error.size()) {
      frame.bar(canvas, x, value - curve.error[i], value + curve.error[i], curve.colour,
                crowded ? 0.04 : 0.3);
    }
    const int left = static_cast<int>(x), top = static_cast<int>(frame.y.pixel(value));
    for (int dx = crowded ? 0 : -1; dx <= 1; ++dx) {
      for (int dy = crowded ? 0 : -1; dy <= 1; ++dy) {
        canvas.blend(left + dx, top + dy, curve.colour, crowded ? 0.5 : 1);
      }
    }
  }
}

void draw_line(Canvas& canvas, const Frame& frame, const Curve& curve) {
  std::vector<Point> path;
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    if (!is_drawn(frame, curve, i)) continue;
    path.push_back({frame.x.pixel(curve.x[i]), frame.y.pixel(curve.y[i])});
    if (i == 0 || i >= curve.error.size() || !is_drawn(frame, curve, i - 1)) continue;
    const double from = path[path.size() - 2].x, to = path.back().x;
    for (int x = static_cast<int>(std::ceil(from)); x < to; ++x) {
      const double share = (x - from) / (to - from);
      const double value = std::lerp(curve.y[i - 1], curve.y[i], share);
      const double error = std::lerp(curve.error[i - 1], curve.error[i], share);
      frame.bar(canvas, x, value - error, value + error, curve.colour, 0.22);
    }
  }
  canvas.line(path, 1.8, curve.colour);
}

void draw_axes(Canvas& canvas, const Frame& frame, double size) {
  const double left = frame.x.start, right = left + frame.x.length;
  const double bottom = frame.y.start, top = bottom + frame.y.length;
  for (const double value : frame.y.ticks()) {
    const double y = std::floor(frame.y.pixel(value)) + 0.5;
    frame.stroke(canvas, {left, y}, {right, y}, kGrid);
    canvas.text({left - 0.4 * size, y + 0.35 * size}, tick_text(value),
                {size, kInk, Align::kRight});
  }
  for (const double value : frame.x.ticks()) {
    const double x = std::floor(frame.x.pixel(value)) + 0.5;
    frame.stroke(canvas, {x, top}, {x, bottom}, kGrid);
    canvas.text({x, bottom + 1.3 * size}, tick_text(value), {size, kInk, Align::kCentre});
  }
  frame.stroke(canvas, {left, top}, {left, bottom}, kFaintInk);
  frame.stroke(canvas, {left, bottom}, {right, bottom}, kFaintInk);
}

}  // namespace

double draw_chart(Canvas& canvas, const Slot& slot, const Chart& chart) {
  const double size = 0.8 * slot.text_size, margin = 5.5 * size;
  const double top = canvas.paragraph({slot.centre(), slot.top}, slot.width - 2 * size, chart.title,
                                      {0.9 * slot.text_size, kInk, Align::kCentre}) +
                     size / 2;
  Frame frame{
      .x = {.log = chart.log_x, .start = slot.left + margin, .length = slot.width - 1.4 * margin},
      .y = {.start = top + chart.height, .length = -chart.height}};
  std::vector<KeyEntry> key;
  for (const Curve& curve : chart.curves) {
    if (!curve.label.empty()) key.push_back({curve.label, curve.colour});
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      if (!is_drawn(frame, curve, i)) continue;
      frame.x.include(curve.x[i]);
      frame.y.include(curve.y[i]);
      if (curve.style == Curve::Style::kDots || i >= curve.error.size()) continue;
      frame.y.include(curve.y[i] - curve.error[i]);
      frame.y.include(curve.y[i] + curve.error[i]);
    }
  }
  frame.x.add_margin(0.02);
  frame.y.add_margin(0.08);

  draw_axes(canvas, frame, size);
  if (chart.marked_x) {
    const double x = frame.x.pixel(*chart.marked_x);
    frame.stroke(canvas, {x, top}, {x, frame.y.start}, kWarningInk);
  }
  for (const Curve& curve : chart.curves) {
    (curve.style == Curve::Style::kDots ? draw_dots : draw_line)(canvas, frame, curve);
  }
  const double bottom = canvas.paragraph({slot.centre(), frame.y.start + 1.8 * size}, slot.width,
                                         chart.x_label, {size, kInk, Align::kCentre});
  return draw_key(canvas, slot.at(bottom + size / 2), key) + size;
}

}  // namespace palemap::exports
