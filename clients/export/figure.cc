// The PNG export: a column for the truth and for each fit, and a row for each kind of map.
#include <algorithm>
#include <cmath>

#include "palemap/clients/export/contents.h"
#include "palemap/clients/export/figure_parts.h"
#include "palemap/clients/export/formats.h"
#include "palemap/clients/export/map_panel.h"
#include "palemap/core/infra/text.h"

namespace palemap::exports {
namespace {

constexpr double kTextSize = 18;
constexpr double kMargin = 20;

struct MapColumn {
  std::string heading;
  std::string result;
  std::vector<std::string> cautions;
  const v1::Map* map = nullptr;  // Null where there is none to show.
  std::string without_map = "No map";
  bool exact = false;  // The truth, which has no errors to lack.
};

std::string angle(const std::string& symbol, double value, std::optional<double> error = {}) {
  const int decimals = error && *error < 0.095 ? 2 : 1;
  return symbol + " = " + fixed(value, decimals) + "°" +
         (error ? " ± " + fixed(*error, decimals) + "°" : "");
}

std::optional<double> when(bool present, double value) {
  return present ? std::optional(value) : std::nullopt;
}

MapColumn fit_column(const Method& method, const v1::Target& target) {
  const v1::Fit& fit = method.fit;
  MapColumn column{method.name == "bvls" ? "BVLS" : "Posterior"};
  if (method.mapped()) column.map = &fit.map();
  if (!fit.constrained()) {
    column.result = column.without_map = "Not yet constrained";
    column.cautions.push_back(fit.reason());
  } else if (fit.has_obliquity_deg()) {
    column.result =
        angle("ζ", fit.obliquity_deg(),
              when(fit.has_obliquity_error_deg(), fit.obliquity_error_deg())) +
        ",  " +
        angle("Θₛ", fit.theta_s_deg(), when(fit.has_theta_s_error_deg(), fit.theta_s_error_deg())) +
        (target.planet().has_obliquity_deg() ? " (held fixed)" : "");
  } else {
    column.result = "No axis is fitted";
  }
  for (const std::string& warning : fit.warnings())
    column.cautions.push_back("Warning: " + warning);
  return column;
}

class Figure {
 public:
  explicit Figure(std::vector<MapColumn> columns)
      : columns_(std::move(columns)),
        column_width_(columns_.size() == 1 ? 900 : 660),
        canvas_(static_cast<int>(column_width_ * double(columns_.size()) + 2 * kMargin)) {}

  void add_text(const std::string& text, double size, Colour colour) {
    y_ = canvas_.paragraph({whole().centre(), y_}, whole().width, text,
                           {size, colour, Align::kCentre});
  }

  void add_headings() {
    y_ += kTextSize;
    add_row([&](const MapColumn& column, const Slot& slot) {
      const auto write = [&](double y, const std::string& text, double size, Colour colour) {
        return canvas_.paragraph({slot.centre(), y}, slot.width - 3 * kTextSize, text,
                                 {size, colour, Align::kCentre});
      };
      double y = write(slot.top, column.heading, 1.25 * kTextSize, kInk);
      y = write(y, column.result, 1.1 * kTextSize, kInk);
      for (const auto& caution : column.cautions)
        y = write(y, caution, 0.85 * kTextSize, kWarningInk);
      return y + 0.6 * kTextSize;
    });
  }

  void add_composites(const std::vector<SurfaceColour>& surfaces) {
    add_maps([&](const v1::Map& map) { return composite_shader(map, surfaces); }, "");
    y_ = draw_surface_key(canvas_, whole(), surfaces) + kTextSize;
  }

  // Surfaces that were found are not the truth's, so each has a key of its own.
  void add_composites(const std::vector<SurfaceColour>& found,
                      const std::vector<SurfaceColour>& true_surfaces) {
    add_row([&](const MapColumn& column, const Slot& slot) {
      if (column.map == nullptr) return slot.top;
      const auto& surfaces = column.exact ? true_surfaces : found;
      const double y =
          draw_map(canvas_, slot, *column.map, composite_shader(*column.map, surfaces));
      return draw_surface_key(canvas_, slot.at(y), surfaces);
    });
  }

  void add_further_results(const v1::Estimate& estimate, const std::optional<v1::Truth>& truth) {
    y_ = draw_findings(canvas_, whole(), estimate, truth);
    y_ = draw_early_results(canvas_, whole(), estimate);
  }

  // Adds nothing where no column has such values.
  void add_land(bool errors) {
    const auto values_of = [&](const v1::Map& map) -> const Values* {
      const v1::Layer* land = find_layer(map, "land");
      if (land == nullptr || (errors && land->error().empty())) return nullptr;
      return errors ? &land->error() : &land->value();
    };
    std::optional<double> largest;
    for (const MapColumn& column : columns_) {
      if (const Values* values = column.map ? values_of(*column.map) : nullptr) {
        largest = std::max(largest.value_or(1e-6), largest_seen(*column.map, *values));
      }
    }
    if (!largest) return;
    const ColourScale scale = errors ? ColourScale{Ramp::kMagma, 0, *largest} : ColourScale{};
    add_maps(
        [&](const v1::Map& map) {
          const Values* values = values_of(map);
          return values ? scale_shader(*values, scale) : Shader{};
        },
        errors ? "Errors not computed" : "No land layer");
    y_ = draw_colour_bar(canvas_, whole(), scale,
                         errors ? "1σ error of the land fraction" : "land fraction") +
         kTextSize;
  }

  std::string png() { return canvas_.png(static_cast<int>(y_)); }

 private:
  Slot whole() const { return {kMargin, y_, canvas_.width() - 2 * kMargin, kTextSize}; }

  void add_row(const std::function<double(const MapColumn&, const Slot&)>& draw) {
    Slot slot{kMargin, y_, column_width_, kTextSize};
    for (const MapColumn& column : columns_) {
      y_ = std::max(y_, draw(column, slot));
      slot.left += column_width_;
    }
  }

  void add_maps(const std::function<Shader(const v1::Map&)>& shader_of,
                const std::string& without_shader) {
    add_row([&](const MapColumn& column, const Slot& slot) {
      if (column.map == nullptr) return draw_no_map(canvas_, slot, column.without_map);
      const Shader shader = shader_of(*column.map);
      if (!shader && column.exact) return slot.top;
      return shader ? draw_map(canvas_, slot, *column.map, shader)
                    : draw_no_map(canvas_, slot, without_shader);
    });
  }

  std::vector<MapColumn> columns_;
  double column_width_;
  Canvas canvas_;
  double y_ = kMargin;
};

}  // namespace

std::string figure_png(const v1::Estimate& estimate, const std::optional<v1::Truth>& truth) {
  std::vector<MapColumn> columns;
  if (truth) {
    columns.push_back(
        {"Truth",
         angle("ζ", truth->obliquity_deg()) + ",  " + angle("Θₛ", truth->theta_s_deg()),
         {},
         truth->has_map() ? &truth->map() : nullptr});
    columns.back().exact = true;
  }
  const auto methods = methods_of(estimate);
  const bool given_surfaces = !estimate.settings().surface().empty();
  for (const Method& method : methods) {
    // Without spectra BVLS can only say that it has none.
    if (method.name == "bvls" && !given_surfaces && methods.size() > 1) continue;
    columns.push_back(fit_column(method, estimate.settings()));
  }
  if (methods.empty()) columns.push_back({"", "Nothing has been fitted yet"});
  bool any_map = false;
  for (const MapColumn& column : columns) {
    if (column.map != nullptr) any_map |= checked_pixel_count(*column.map) > 0;
  }

  Figure figure(std::move(columns));
  figure.add_text(estimate.target(), 1.6 * kTextSize, kInk);
  figure.add_text(
      "exposures: " + std::to_string(estimate.exposures()) +
          "  ·  phases complete: " + std::to_string(estimate.phases_complete()) +
          (estimate.revision() > 0 ? "  ·  revision " + std::to_string(estimate.revision()) : "") +
          "  ·  palemap " + estimate.version(),
      0.9 * kTextSize, kFaintInk);
  if (estimate.spin_search().searching()) {
    figure.add_text("Still searching for the spin period: " + estimate.spin_search().reason(),
                    0.85 * kTextSize, kWarningInk);
  }
  for (const std::string& warning : estimate.warnings()) {
    figure.add_text("Warning: " + warning, 0.85 * kTextSize, kWarningInk);
  }
  figure.add_headings();
  if (!given_surfaces) {
    figure.add_composites(surface_colours(estimate),
                          surface_colours(truth ? *truth : v1::Truth::default_instance()));
  } else if (any_map) {
    figure.add_composites(surface_colours(estimate));
    figure.add_land(/*errors=*/false);
    figure.add_land(/*errors=*/true);
  }
  figure.add_further_results(estimate, truth);
  return figure.png();
}

}  // namespace palemap::exports
