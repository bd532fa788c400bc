#include "palemap/clients/export/map_panel.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "palemap/clients/export/legend.h"
#include "palemap/clients/export/map_colours.h"
#include "palemap/core/infra/text.h"

namespace palemap::exports {
namespace {

constexpr double kDegree = std::numbers::pi / 180;
constexpr double kLabelEms = 0.75;
// The rows of a map's picture. A smooth field needs few, and they set the time and the file's size.
constexpr double kSmoothRowsPerPoint = 0.9, kSharpRowsPerPoint = 2.6, kMostRows = 420;
constexpr double kCoastRows = 250;  // A coast's line is this many times thinner than the map.

struct Place {
  double lat_deg;
  double lon_deg;
};

// The Hammer–Aitoff projection.
struct Hammer {
  Point centre;
  double radius;  // Half the height.

  Point project(double lat_deg, double lon_deg) const {
    const double lat = lat_deg * kDegree, half_lon = lon_deg * kDegree / 2;
    const double scale = radius / std::sqrt(1 + std::cos(lat) * std::cos(half_lon));
    return {centre.x + 2 * scale * std::cos(lat) * std::sin(half_lon),
            centre.y - scale * std::sin(lat)};
  }

  Path meridian(int lon_deg) const {
    Path path;
    for (int lat = -90; lat <= 90; lat += 5) path.push_back(project(lat, lon_deg));
    return path;
  }

  Path parallel(int lat_deg) const {
    Path path;
    for (int lon = -180; lon <= 180; lon += 10) path.push_back(project(lat_deg, lon));
    return path;
  }

  Path outline() const { return ellipse(centre, 2 * radius, radius); }
};

// The place at a pixel of a picture that the outline just fits. The projection is continued for
// two pixels past the outline, so that smoothing leaves no pale fringe.
std::optional<Place> place_at(const Image& image, int column, int row) {
  const double u = (2.0 * column + 1) / image.columns - 1, v = 1 - (2.0 * row + 1) / image.rows;
  const double squared = u * u + v * v;
  if (squared > 1 + 8.0 / image.rows) return std::nullopt;
  const double root = std::sqrt(2 - squared);
  return Place{std::asin(std::clamp(v * root, -1.0, 1.0)) / kDegree,
               2 * std::atan2(u * root, 1 - squared) / kDegree};
}

// How much of a pixel the line of a coast covers: its distance from the line is the land's
// departure from a half, over the land's slope.
double coast_cover(const std::vector<double>& land, const Image& image, int column, int row) {
  const auto at = [&](int right, int down) {
    return land[std::clamp(row + down, 0, image.rows - 1) * image.columns +
                std::clamp(column + right, 0, image.columns - 1)];
  };
  const double slope = std::hypot(at(1, 0) - at(-1, 0), at(0, 1) - at(0, -1)) / 2;
  const double cover = (image.rows / kCoastRows + 1) / 2 - std::abs(at(0, 0) - 0.5) / slope;
  return cover > 0 ? std::min(cover, 1.0) : 0;
}

std::vector<double> land_at_pixels(const v1::Map& map, const Image& image) {
  const MapSampler sampler(map);
  const auto& values = map.layers().at("land").value();
  std::vector<double> land(image.pixels.size(), NAN);
  for (int i = 0; i < std::ssize(land); ++i) {
    const auto place = place_at(image, i % image.columns, i / image.columns);
    const auto sample = place ? sampler.at(place->lat_deg, place->lon_deg) : std::nullopt;
    if (sample) land[i] = sample->of(values);
  }
  return land;
}

Image picture(const MapPanel& panel, double height) {
  const bool sharp = panel.map->healpix_nside() == 0 || panel.style.coastal;
  const double wanted = height * (sharp ? kSharpRowsPerPoint : kSmoothRowsPerPoint);
  const int rows = static_cast<int>(std::min(wanted, kMostRows));
  Image image(2 * rows, rows);
  const MapSampler sampler(*panel.map);
  const auto colour_of = map_colours(panel);
  const auto land = panel.coasts ? land_at_pixels(*panel.coasts, image) : std::vector<double>{};
  for (int row = 0; row < image.rows; ++row) {
    for (int column = 0; column < image.columns; ++column) {
      const auto place = place_at(image, column, row);
      const auto sample = place ? sampler.at(place->lat_deg, place->lon_deg) : std::nullopt;
      if (!sample) continue;
      const double coast = land.empty() ? 0 : coast_cover(land, image, column, row);
      image.set(column, row, mix(colour_of(*sample), kInk, coast));
    }
  }
  return image;
}

std::string angle_label(int degrees, char positive, char negative) {
  const std::string size = std::to_string(std::abs(degrees)) + "°";
  return degrees == 0 ? size : size + (degrees > 0 ? positive : negative);
}

void draw_graticule(Canvas& canvas, const Hammer& hammer) {
  const double size = kLabelEms * canvas.em();
  std::vector<Path> lines;
  for (int lon = -150; lon <= 150; lon += 30) lines.push_back(hammer.meridian(lon));
  for (int lat = -60; lat <= 60; lat += 30) {
    lines.push_back(hammer.parallel(lat));
    const Point edge = hammer.project(lat, -180);
    canvas.text(
        {edge.x - size * (0.4 + std::abs(lat) / 150.0), edge.y + size * (0.35 - lat / 120.0)},
        angle_label(lat, 'N', 'S'), {kLabelEms, kFaintInk, Align::kRight});
  }
  canvas.stroke(std::move(lines), size / 16, rgb(0xb9c0ca), 0.45);
  canvas.stroke({hammer.outline()}, size / 10, kInk);
  const double room_for_60_deg = hammer.project(0, 120).x - hammer.project(0, 60).x;
  const int step = room_for_60_deg > 1.5 * text_width("120°W", size) ? 60 : 120;
  for (int lon = -120; lon <= 120; lon += step) {
    const Point at = hammer.project(0, lon);
    canvas.text({at.x, at.y + 1.15 * size}, angle_label(lon, 'E', 'W'),
                {.size = kLabelEms, .colour = kPaper, .align = Align::kCentre, .rimmed = true});
  }
}

bool has_unseen_places(const v1::Map& map) {
  const MapSampler sampler(map);
  return std::ranges::count(map.seen(), false) > 0 || !sampler.at(89, 0) || !sampler.at(-89, 0);
}

std::string percent(int part, std::size_t whole) {
  const double share = 100.0 * part / static_cast<double>(whole);
  return share < 10 ? show(share, 2) : fixed(share, 0);
}

}  // namespace

MapPanel map_panel(const MapStyle& style, const v1::Map& map, v1::Layer layer) {
  checked_pixel_count(map);
  double reach = 0;
  int significant = 0, negative = 0;
  std::size_t seen = 0;
  std::vector<float> errors;
  for (int pixel = 0; pixel < layer.value_size(); ++pixel) {
    const double value = layer.value(pixel);
    if (!is_seen(map, pixel) || !std::isfinite(value)) continue;
    ++seen;
    reach = std::max(reach, std::abs(value));
    negative += value < 0;
    if (pixel >= layer.error_size() || std::isnan(layer.error(pixel))) continue;
    errors.push_back(layer.error(pixel));
    significant += std::abs(value) > 2 * errors.back();
  }
  MapPanel panel{.style = style, .map = &map, .layer = std::move(layer), .caption = style.caveat};
  if (style.range != Range::kFraction && reach > 0) panel.high = reach;
  if (style.range == Range::kSigned) panel.low = -panel.high;
  if (!errors.empty()) {
    std::ranges::sort(errors);
    panel.caption += " " + words("typical_error", show(errors[errors.size() / 2], 2));
    if (style.fade > 0) panel.caption += " " + words("significant", percent(significant, seen));
  }
  panel.has_negatives = style.range == Range::kPositive && negative > 0;
  if (panel.has_negatives) panel.caption += " " + words("negative", percent(negative, seen));
  return panel;
}

void add_map(Canvas& canvas, const MapPanel& panel) {
  const double em = canvas.em(), radius = (canvas.width() - 3.6 * em) / 4;
  const MapStyle& style = panel.style;
  canvas.add_paragraph(style.title, {1.1, kInk, Align::kCentre});
  const double top = canvas.add_space(2 * radius + 0.8 * em) + 0.3 * em;
  const Hammer hammer{{canvas.width() / 2, top + radius}, radius};
  const bool partly_unseen = has_unseen_places(*panel.map);
  if (partly_unseen) canvas.hatch(hammer.outline());
  canvas.paint(hammer.outline(), picture(panel, 2 * radius));
  draw_graticule(canvas, hammer);

  std::vector<KeyEntry> key;
  key.reserve(panel.surfaces.size() + 1);
  for (const auto& [name, role, colour] : panel.surfaces) key.push_back({name, colour});
  if (key.empty()) {
    add_colour_bar(
        canvas, {style.ramp, panel.low, panel.high, style.unit, style.low_label, style.high_label});
  }
  if (panel.has_negatives) key.push_back({"below 0", faded_colour()});
  if (partly_unseen) key.push_back({"unseen", std::nullopt});
  add_key(canvas, std::move(key));
  canvas.add_space(0.3 * em);
  canvas.add_paragraph(panel.caption, {0.8, kFaintInk, Align::kCentre});
  canvas.add_space(0.4 * em);
}

}  // namespace palemap::exports
