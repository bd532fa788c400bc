#include "palemap/clients/export/legend.h"

#include <cmath>

#include "palemap/core/infra/text.h"

namespace palemap::exports {
namespace {

constexpr double kLongestBarEms = 28;
constexpr double kLegendSize = 0.85;  // The size of a legend's text, in ems.

// 1, 2 or 5 times a power of ten, such that a range has three to six steps.
double tick_step(double range) {
  const double power = std::pow(10, std::floor(std::log10(range / 6)));
  for (const double step : {power, 2 * power, 5 * power}) {
    if (range / step <= 6) return step;
  }
  return 10 * power;
}

Image gradient(const Ramp& ramp) {
  Image image(256, 16);
  for (int row = 0; row < image.rows; ++row) {
    for (int column = 0; column < image.columns; ++column) {
      image.set(column, row, ramp_colour(ramp, column / (image.columns - 1.0)));
    }
  }
  return image;
}

}  // namespace

std::vector<double> multiples(double step, double low, double high) {
  constexpr int kMost = 20;
  const double first = std::ceil(low / step - 1e-9);
  std::vector<double> values;
  for (int i = 0; i < kMost && (first + i) * step <= high + 1e-9 * step; ++i) {
    values.push_back((first + i) * step);
  }
  return values;
}

std::vector<double> round_values(double low, double high) {
  return multiples(tick_step(high - low), low, high);
}

std::string tick_text(double value) { return (value < 0 ? "−" : "") + show(std::abs(value), 7); }

void add_colour_bar(Canvas& canvas, const ColourBar& bar) {
  const double em = canvas.em(), length = std::min(canvas.width() - 6 * em, kLongestBarEms * em);
  const double left = (canvas.width() - length) / 2;
  if (!bar.low_label.empty()) {
    const double y = canvas.add_space(1.2 * em) + 0.85 * em;
    canvas.text({left, y}, bar.low_label, {kLegendSize});
    canvas.text({left + length, y}, bar.high_label, {kLegendSize, kInk, Align::kRight});
  }
  const double top = canvas.add_space(2.1 * em), base = top + 0.7 * em;
  std::vector<Path> lines = {rectangle({left, top}, length, base - top)};
  canvas.paint(lines.front(), gradient(bar.ramp));
  for (const double value : round_values(bar.low, bar.high)) {
    const double x = left + (value - bar.low) / (bar.high - bar.low) * length;
    lines.push_back({{x, base}, {x, base + 0.25 * em}});
    canvas.text({x, base + 1.15 * em}, tick_text(value), {kLegendSize, kInk, Align::kCentre});
  }
  canvas.stroke(std::move(lines), em / 16, kFaintInk);
  canvas.add_paragraph(bar.unit, {kLegendSize, kInk, Align::kCentre});
}

void add_key(Canvas& canvas, std::vector<KeyEntry> entries) {
  const double size = kLegendSize * canvas.em(), room = canvas.width();
  for (KeyEntry& entry : entries) {
    const auto lines = wrap(entry.name, size, room / 2);
    if (lines.size() > 1) entry.name = lines[0] + "…";
  }
  const auto width_of = [&](std::size_t i) {
    return text_width(entries[i].name, size) + 2.4 * size;
  };
  for (std::size_t first = 0, end = 0; first < entries.size(); first = end) {
    double row = width_of(end++);
    while (end < entries.size() && row + width_of(end) <= room) row += width_of(end++);
    const double top = canvas.add_space(1.6 * size) + 0.3 * size;
    double x = (room - row + size) / 2;
    for (std::size_t i = first; i < end; x += width_of(i++)) {
      const Path swatch = rectangle({x, top}, size, size);
      if (const std::optional<Colour> colour = entries[i].colour) {
        canvas.fill({swatch}, *colour);
      } else {
        canvas.hatch(swatch);
      }
      canvas.stroke({swatch}, size / 16, kFaintInk);
      canvas.text({x + 1.35 * size, top + 0.87 * size}, entries[i].name, {kLegendSize});
    }
  }
}

}  // namespace palemap::exports
