#include "palemap/clients/export/map_panel.h"
#include "palemap/core/infra/text.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace palemap::exports {
namespace {

constexpr double kDegree = std::numbers::pi / 180;
constexpr double kColourBarEms = 30;
constexpr Colour kBlank = rgb(0xf1f3f6);

Colour hatching(int x, int y) { return (x + y) % 8 < 2 ? rgb(0x9aa3b0) : rgb(0xdde1e7); }

// The Hammer–Aitoff projection into a slot, with room for labels at the left and below.
class Hammer {
 public:
  explicit Hammer(const Slot& slot)
      : radius_((slot.width - 6.4 * slot.text_size) / 4),
        centre_{slot.centre(), slot.top + radius_ + 2} {}

  double radius() const { return radius_; }  // Half the height.
  Point centre() const { return centre_; }
  double bottom() const { return centre_.y + radius_; }

  Point project(double lat_deg, double lon_deg) const {
    const double lat = lat_deg * kDegree, half_lon = lon_deg * kDegree / 2;
    const double scale = radius_ / std::sqrt(1 + std::cos(lat) * std::cos(half_lon));
    return {centre_.x + 2 * scale * std::cos(lat) * std::sin(half_lon),
            centre_.y - scale * std::sin(lat)};
  }

  // Calls colour_at(latitude, longitude, x, y) for each pixel inside the outline.
  template <typename ColourAt>
  void fill(Canvas& canvas, const ColourAt& colour_at) const {
    for (int y = int(centre_.y - radius_); y <= bottom(); ++y) {
      for (int x = int(centre_.x - 2 * radius_); x <= centre_.x + 2 * radius_; ++x) {
        const double u = (x + 0.5 - centre_.x) / (2 * radius_), v = (centre_.y - y - 0.5) / radius_;
        const double squared = u * u + v * v;
        if (squared >= 1) continue;
        const double root = std::sqrt(2 - squared);
        const double lat = std::asin(std::clamp(v * root, -1.0, 1.0));
        const double lon = 2 * std::atan2(u * root, 1 - squared);
        canvas.blend(x, y, colour_at(lat / kDegree, lon / kDegree, x, y));
      }
    }
  }

  std::vector<Point> meridian(int lon_deg) const {
    std::vector<Point> path;
    for (int lat = -90; lat <= 90; lat += 2) path.push_back(project(lat, lon_deg));
    return path;
  }

  std::vector<Point> parallel(int lat_deg) const {
    std::vector<Point> path;
    for (int lon = -180; lon <= 180; lon += 4) path.push_back(project(lat_deg, lon));
    return path;
  }

  void outline(Canvas& canvas) const {
    for (const int lon : {-180, 180}) canvas.line(meridian(lon), 1.6, kInk);
  }

 private:
  double radius_;
  Point centre_;
};

std::string angle_label(int degrees, char positive, char negative) {
  const std::string size = std::to_string(std::abs(degrees)) + "°";
  return degrees == 0 ? size : size + (degrees > 0 ? positive : negative);
}

// White with a dark rim, legible on any colour.
void draw_rimmed(Canvas& canvas, Point at, const std::string& text, double size) {
  for (const double dx : {-1, 0, 1}) {
    for (const double dy : {-1, 0, 1}) {
      canvas.text({at.x + dx, at.y + dy}, text, {size, kInk, Align::kCentre});
    }
  }
  canvas.text(at, text, {size, kPaper, Align::kCentre});
}

void draw_graticule(Canvas& canvas, const Hammer& hammer, double size) {
  const Colour grey = rgb(0x9ea6b2);
  for (int lon = -150; lon <= 150; lon += 30) canvas.line(hammer.meridian(lon), 1, grey, 0.55);
  for (int lat = -60; lat <= 60; lat += 30) {
    canvas.line(hammer.parallel(lat), 1, grey, 0.55);
    const Point edge = hammer.project(lat, -180);
    canvas.text(
        {edge.x - size * (0.4 + std::abs(lat) / 150.0), edge.y + size * (0.35 - lat / 120.0)},
        angle_label(lat, 'N', 'S'), {size, kFaintInk, Align::kRight});
  }
  for (int lon = -120; lon <= 120; lon += 60) {
    const Point at = hammer.project(0, lon);
    draw_rimmed(canvas, {at.x, at.y + 1.15 * size}, angle_label(lon, 'E', 'W'), size);
  }
  hammer.outline(canvas);
}

template <typename ColourAt>
void draw_box(Canvas& canvas, Point corner, double width, double height, const ColourAt& colour) {
  const int left = int(corner.x), top = int(corner.y);
  const int right = left + int(width), bottom = top + int(height);
  for (int y = top; y <= bottom; ++y) {
    for (int x = left; x <= right; ++x) {
      const bool rim = x == left || x == right || y == top || y == bottom;
      canvas.blend(x, y, rim ? kFaintInk : colour(x, y));
    }
  }
}

// A square and its name; hatched where there is no colour.
void draw_swatch(Canvas& canvas, Point corner, double size, const std::optional<Colour>& colour,
                 const std::string& name) {
  draw_box(canvas, corner, size, size,
           [&](int x, int y) { return colour.value_or(hatching(x, y)); });
  canvas.text({corner.x + 1.45 * size, corner.y + 0.9 * size}, name, {size});
}

using Covers = std::vector<std::pair<const Values*, Colour>>;

double cover(const Values* values, const Sample& sample) {
  const double value = values ? sample.of(*values) : 0;
  return std::isfinite(value) ? std::max(value, 0.0) : 0;
}

struct Blend {
  Colour colour = kNoSurface;
  double total = 0;
};

// In proportion to their cover, or evenly where none has any.
Blend blend(const Covers& covers, const Sample& sample) {
  Blend result;
  for (const auto& [values, colour] : covers) {
    const double weight = cover(values, sample) + 1e-9;
    result.total += weight;
    result.colour = mix(result.colour, colour, weight / result.total);
  }
  return result;
}

// 1, 2 or 5 times a power of ten, such that a range has three to six steps.
double tick_step(double range) {
  const double power = std::pow(10, std::floor(std::log10(range / 6)));
  for (const double step : {power, 2 * power, 5 * power}) {
    if (range / step <= 6) return step;
  }
  return 10 * power;
}

}  // namespace

Shader scale_shader(const Values& values, const ColourScale& scale) {
  return [&values, scale](const Sample& sample) {
    return ramp_colour(scale.ramp, (sample.of(values) - scale.low) / (scale.high - scale.low));
  };
}

Shader composite_shader(const v1::Map& map, const std::vector<SurfaceColour>& surfaces) {
  const auto values_of = [&](const std::string& name) -> const Values* {
    const auto layer = map.layers().find(name);
    return layer == map.layers().end() ? nullptr : &layer->second.value();
  };
  Covers land, rest;
  std::optional<Colour> ocean;
  for (const auto& [name, role, colour] : surfaces) {
    (role == "land" ? land : rest).emplace_back(values_of(name), colour);
    if (role == "ocean" && !ocean) ocean = colour;
  }
  return [land, rest, ocean, land_layer = values_of("land")](const Sample& sample) {
    const Blend ground = blend(land, sample);
    Blend other = blend(rest, sample);
    const double share = std::min(land_layer ? cover(land_layer, sample) : ground.total, 1.0);
    const double shortfall = 1 - share - other.total;
    if (ocean && shortfall > 0) other.colour = mix(other.colour, *ocean, shortfall / (1 - share));
    return mix(other.colour, ground.colour, share);
  };
}

double largest_seen(const v1::Map& map, const Values& values) {
  double largest = 0;
  for (int pixel = 0; pixel < values.size(); ++pixel) {
    if (is_seen(map, pixel) && std::isfinite(values[pixel])) {
      largest = std::max<double>(largest, std::abs(values[pixel]));
    }
  }
  return largest;
}

double draw_map(Canvas& canvas, const Slot& slot, const v1::Map& map, const Shader& shader) {
  const Hammer hammer(slot);
  const MapSampler sampler(map);
  hammer.fill(canvas, [&](double lat_deg, double lon_deg, int x, int y) {
    const auto sample = sampler.at(lat_deg, lon_deg);
    return sample ? shader(*sample) : hatching(x, y);
  });
  draw_graticule(canvas, hammer, 0.8 * slot.text_size);
  return hammer.bottom() + 0.9 * slot.text_size;
}

double draw_no_map(Canvas& canvas, const Slot& slot, const std::string& message) {
  const Hammer hammer(slot);
  hammer.fill(canvas, [](double, double, int, int) { return kBlank; });
  hammer.outline(canvas);
  canvas.paragraph({slot.centre(), hammer.centre().y - 0.7 * slot.text_size}, 3 * hammer.radius(),
                   message, {slot.text_size, kFaintInk, Align::kCentre});
  return hammer.bottom() + 0.9 * slot.text_size;
}

std::vector<double> round_values(double low, double high) {
  const double step = tick_step(high - low), first = std::ceil(low / step - 1e-9);
  std::vector<double> values;
  for (int i = 0; i <= 6 && (first + i) * step <= high + 1e-9 * step; ++i) {
    values.push_back((first + i) * step);
  }
  return values;
}

std::string tick_text(double value) { return (value < 0 ? "−" : "") + show(std::abs(value), 7); }

double draw_plain_colour_bar(Canvas& canvas, const Slot& slot, const ColourScale& scale,
                             const std::string& label) {
  const double size = 0.9 * slot.text_size, range = scale.high - scale.low;
  const double width = std::min(slot.width - 5 * size, kColourBarEms * size);
  const double left = std::floor(slot.centre() - width / 2), base = slot.top + size;
  draw_box(canvas, {left, slot.top}, width, size,
           [&](int x, int) { return ramp_colour(scale.ramp, (x - left) / width); });
  for (const double value : round_values(scale.low, scale.high)) {
    const double x = left + 0.5 + (value - scale.low) / range * width;
    canvas.line(std::array<Point, 2>{{{x, base}, {x, base + 0.3 * size}}}, 1, kFaintInk);
    canvas.text({x, base + 1.4 * size}, tick_text(value), {0.9 * size, kInk, Align::kCentre});
  }
  return canvas.paragraph({slot.centre(), base + 1.8 * size}, slot.width - 2 * size, label,
                          {size, kInk, Align::kCentre});
}

double draw_colour_bar(Canvas& canvas, const Slot& slot, const ColourScale& scale,
                       const std::string& label) {
  const double size = 0.9 * slot.text_size;
  const double width = std::min(slot.width - 16 * size, kColourBarEms * size);
  draw_swatch(canvas, {slot.centre() + width / 2 + 1.8 * size, slot.top}, size, std::nullopt,
              "unseen");
  const double room = width + 5 * size;
  return draw_plain_colour_bar(canvas, {slot.centre() - room / 2, slot.top, room, slot.text_size},
                               scale, label);
}

double draw_surface_key(Canvas& canvas, const Slot& slot,
                        const std::vector<SurfaceColour>& surfaces) {
  std::vector<KeyEntry> entries;
  entries.reserve(surfaces.size() + 1);
  for (const auto& [name, role, colour] : surfaces) entries.push_back({name, colour});
  entries.push_back({"unseen", std::nullopt});
  return draw_key(canvas, slot, std::move(entries));
}

double draw_key(Canvas& canvas, const Slot& slot, std::vector<KeyEntry> entries) {
  const double size = 0.9 * slot.text_size;
  for (KeyEntry& entry : entries) {
    const auto lines = wrap(entry.name, size, slot.width / 2);
    if (lines.size() > 1) entry.name = lines[0] + "…";
  }
  const auto width_of = [&](std::size_t i) { return text_width(entries[i].name, size) + 3 * size; };
  double top = slot.top;
  for (std::size_t first = 0, end = 0; first < entries.size(); first = end, top += 1.7 * size) {
    double row = width_of(end++);
    while (end < entries.size() && row + width_of(end) <= slot.width) row += width_of(end++);
    double x = slot.centre() - row / 2 + 0.8 * size;
    for (std::size_t i = first; i < end; x += width_of(i++)) {
      draw_swatch(canvas, {x, top}, size, entries[i].colour, entries[i].name);
    }
  }
  return top;
}

}  // namespace palemap::exports
