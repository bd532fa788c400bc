#include "palemap/clients/export/chart_panel.h"

#include <algorithm>
#include <cmath>

#include "palemap/clients/export/legend.h"

namespace palemap::exports {
namespace {

constexpr double kSmall = 0.85;  // The size of the labels, in ems.

// From values to points, along one axis.
struct Ruler {
  double low = INFINITY;
  double high = -INFINITY;
  bool log = false;
  double start = 0;
  double length = 0;  // Negative upwards.
  double step = 0;

  double scaled(double value) const { return log ? std::log10(value) : value; }
  double place(double value) const { return start + length * (scaled(value) - low) / (high - low); }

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
    if (step > 0 && high - low > 2 * step) return multiples(step, low, high);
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

  bool holds(const Curve& curve, std::size_t i) const {
    return std::isfinite(x.scaled(curve.x[i])) && std::isfinite(curve.y.at(i));
  }

  // Cut off at the top and the bottom.
  Point at(double across, double up) const {
    return {x.place(across), std::clamp(y.place(up), y.start + y.length, y.start)};
  }
};

bool has_error(const Curve& curve, std::size_t i) {
  return i < curve.error.size() && std::isfinite(curve.error[i]);
}

// The bars of dots do not set the scale, since a few may be very long.
Frame frame_round(const Chart& chart) {
  Frame frame{.x = {.log = chart.log_x, .step = chart.x_step}, .y = {.step = chart.y_step}};
  for (const Shade& shade : chart.shades) {
    for (const Path& box : shade.boxes) {
      for (const Point& corner : box) {
        frame.x.include(corner.x);
        frame.y.include(corner.y);
      }
    }
  }
  for (const Curve& curve : chart.curves) {
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      if (!frame.holds(curve, i)) continue;
      const bool banded = curve.style == Curve::Style::kLine && has_error(curve, i);
      frame.x.include(curve.x[i]);
      for (const int side : {-1, 1})
        frame.y.include(curve.y[i] + (banded ? side * curve.error[i] : 0));
    }
  }
  frame.x.add_margin(chart.shades.empty() ? 0.02 : 0);
  frame.y.add_margin(chart.shades.empty() ? 0.08 : 0);
  return frame;
}

void draw_dots(Canvas& canvas, const Frame& frame, const Curve& curve) {
  const bool crowded = static_cast<double>(curve.x.size()) > 2 * frame.x.length;
  const double side = canvas.em() * (crowded ? 0.08 : 0.2), thin = canvas.em() / 20;
  std::vector<Path> dots, bars;
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    if (!frame.holds(curve, i)) continue;
    const auto [x, y] = frame.at(curve.x[i], curve.y[i]);
    dots.push_back(rectangle({x - side / 2, y - side / 2}, side, side));
    if (!has_error(curve, i)) continue;
    const double top = frame.at(curve.x[i], curve.y[i] + curve.error[i]).y;
    const double bottom = frame.at(curve.x[i], curve.y[i] - curve.error[i]).y;
    bars.push_back(rectangle({x - thin / 2, top}, thin, bottom - top));
  }
  canvas.fill(std::move(bars), curve.colour, crowded ? 0.12 : 0.35);
  canvas.fill(std::move(dots), curve.colour, crowded ? 0.7 : 1);
}

void draw_line(Canvas& canvas, const Frame& frame, const Curve& curve) {
  Path line, band, lower;
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    if (!frame.holds(curve, i)) continue;
    line.push_back(frame.at(curve.x[i], curve.y[i]));
    if (!has_error(curve, i)) continue;
    band.push_back(frame.at(curve.x[i], curve.y[i] + curve.error[i]));
    lower.push_back(frame.at(curve.x[i], curve.y[i] - curve.error[i]));
  }
  band.insert(band.end(), lower.rbegin(), lower.rend());
  canvas.fill({band}, curve.colour, 0.22);
  canvas.stroke({line}, canvas.em() / 8, curve.colour);
}

void draw_marks(Canvas& canvas, const Frame& frame, const Curve& curve) {
  const double size = 0.35 * canvas.em();
  std::vector<Path> lines;
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    if (!frame.holds(curve, i)) continue;
    const auto [x, y] = frame.at(curve.x[i], curve.y[i]);
    if (curve.style == Curve::Style::kRings) {
      lines.push_back(ellipse({x, y}, size, size));
    } else {
      lines.push_back({{x - size, y - size}, {x + size, y + size}});
      lines.push_back({{x - size, y + size}, {x + size, y - size}});
    }
  }
  canvas.stroke(std::move(lines), canvas.em() / 8, curve.colour);
}

void draw_shade(Canvas& canvas, const Frame& frame, Shade shade) {
  for (Path& box : shade.boxes) {
    for (Point& corner : box) corner = frame.at(corner.x, corner.y);
  }
  canvas.fill(std::move(shade.boxes), shade.colour);
}

void draw_axes(Canvas& canvas, const Frame& frame, const Chart& chart) {
  const double em = canvas.em(), left = frame.x.start, right = left + frame.x.length;
  const double bottom = frame.y.start, top = bottom + frame.y.length;
  std::vector<Path> grid;
  for (const double value : frame.y.ticks()) {
    const double y = frame.y.place(value);
    grid.push_back({{left, y}, {right, y}});
    canvas.text({left - 0.35 * em, y + 0.3 * em}, tick_text(value), {kSmall, kInk, Align::kRight});
  }
  for (const double value : frame.x.ticks()) {
    const double x = frame.x.place(value);
    grid.push_back({{x, top}, {x, bottom}});
    canvas.text({x, bottom + 1.15 * em}, tick_text(value), {kSmall, kInk, Align::kCentre});
  }
  canvas.stroke(std::move(grid), em / 16, kFaintInk, 0.18);
  canvas.stroke({{{left, top}, {left, bottom}, {right, bottom}}}, em / 16, kFaintInk);
  canvas.text({(left + right) / 2, bottom + 2.4 * em}, chart.x_label,
              {kSmall, kInk, Align::kCentre});
  canvas.text({1.1 * em, (top + bottom) / 2}, chart.y_label,
              {.size = kSmall, .align = Align::kCentre, .upward = true});
}

}  // namespace

void add_chart(Canvas& canvas, const Chart& chart) {
  const double em = canvas.em(), height = chart.height_ems * em;
  canvas.add_paragraph(chart.title, {1.1, kInk, Align::kCentre});
  const double top = canvas.add_space(height + 3.3 * em) + 0.5 * em;
  Frame frame = frame_round(chart);
  double widest_tick = 0;
  for (const double value : frame.y.ticks()) {
    widest_tick = std::max(widest_tick, text_width(tick_text(value), kSmall * em));
  }
  frame.x.start = 2.1 * em + widest_tick;
  frame.x.length = canvas.width() - frame.x.start - 1.5 * em;
  frame.y.start = top + height;
  frame.y.length = -height;

  std::vector<KeyEntry> key;
  for (const Shade& shade : chart.shades) {
    draw_shade(canvas, frame, shade);
    if (!shade.label.empty()) key.push_back({shade.label, shade.colour});
  }
  draw_axes(canvas, frame, chart);
  if (chart.marked_x) {
    const double x = frame.x.place(*chart.marked_x);
    canvas.stroke({{{x, top}, {x, top + height}}}, em / 16, kWarningInk);
  }
  for (const Curve& curve : chart.curves) {
    const auto draw = curve.style == Curve::Style::kLine   ? draw_line
                      : curve.style == Curve::Style::kDots ? draw_dots
                                                           : draw_marks;
    draw(canvas, frame, curve);
    if (!curve.label.empty()) key.push_back({curve.label, curve.colour});
  }
  add_key(canvas, std::move(key));
  canvas.add_paragraph(chart.caption, {0.8, kFaintInk, Align::kCentre});
  canvas.add_space(0.4 * em);
}

}  // namespace palemap::exports
