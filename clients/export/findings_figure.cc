#include <algorithm>
#include <numeric>

#include "palemap/clients/export/chart_panel.h"
#include "palemap/clients/export/contents.h"
#include "palemap/clients/export/figure_parts.h"
#include "palemap/clients/export/text.h"

namespace palemap::exports {
namespace {

constexpr int kAlbedoGroups = 4;
constexpr double kLeastMapWidth = 330;

enum class Range { kFraction, kPositive, kSigned };

// One thing that is mapped. It is drawn with its error, and after its truth where that is known.
struct Quantity {
  std::string label;
  Range range;
  const v1::Map* map;
  v1::Layer layer;
  const v1::Map* true_map = nullptr;
  v1::Layer truth;
  std::string error_label = "its 1σ error";
};

class Sheet {
 public:
  Sheet(Canvas& canvas, const Slot& slot) : canvas_(canvas), slot_(slot) {}

  double bottom() const { return slot_.top; }

  void add_heading(const std::string& heading, const std::string& text) {
    slot_.top += slot_.text_size;
    add_text(heading, 1.15, kInk);
    if (!text.empty()) add_text(text, 0.9, kFaintInk);
    slot_.top += slot_.text_size / 2;
  }

  void add_text(const std::string& text, double scale, Colour colour) {
    slot_.top = canvas_.paragraph({slot_.centre(), slot_.top}, std::min(slot_.width, 1100.0), text,
                                  {scale * slot_.text_size, colour, Align::kCentre});
  }

  void add_chart(const Chart& chart) {
    const double width = std::min(slot_.width, 900.0);
    const Slot middle{slot_.centre() - width / 2, slot_.top, width, slot_.text_size};
    slot_.top = draw_chart(canvas_, middle, chart);
  }

  // As many to a row as there is room for.
  void add_maps(std::vector<Quantity> quantities) {
    std::erase_if(quantities, [](const Quantity& each) { return each.layer.value().empty(); });
    if (quantities.empty()) return;
    const double panels = quantities[0].truth.value().empty() ? 2 : 3;
    const auto across =
        std::max<std::size_t>(static_cast<std::size_t>(slot_.width / (panels * kLeastMapWidth)), 1);
    const double width = std::min(slot_.width / (panels * static_cast<double>(across)), 450.0);
    for (std::size_t first = 0; first < quantities.size(); first += across) {
      const std::size_t count = std::min(across, quantities.size() - first);
      Slot panel{slot_.centre() - width * panels * static_cast<double>(count) / 2, slot_.top, width,
                 0.8 * slot_.text_size};
      for (std::size_t k = first; k < first + count; ++k) add_quantity(quantities[k], panel);
    }
  }

 private:
  // Moves `panel` on to the right.
  void add_quantity(const Quantity& quantity, Slot& panel) {
    const auto add = [&](const v1::Map& map, const Values& values, const ColourScale& scale,
                         const std::string& label) {
      const double y = draw_map(canvas_, panel, map, scale_shader(values, scale));
      const double bottom = draw_plain_colour_bar(canvas_, panel.at(y), scale, label);
      slot_.top = std::max(slot_.top, bottom + panel.text_size);
      panel.left += panel.width;
    };
    const v1::Map& map = *quantity.map;
    const auto reach = [&](const Values& values) {
      return std::max(largest_seen(map, values), 1e-9);
    };
    ColourScale scale;
    if (quantity.range != Range::kFraction) scale.high = reach(quantity.layer.value());
    if (quantity.range == Range::kSigned) scale = {Ramp::kBlueRed, -scale.high, scale.high};
    if (!quantity.truth.value().empty()) {
      checked_pixel_count(*quantity.true_map);
      add(*quantity.true_map, quantity.truth.value(), scale, "the truth");
    }
    add(map, quantity.layer.value(), scale, quantity.label);
    if (const Values& error = quantity.layer.error(); !error.empty()) {
      add(map, error, {Ramp::kMagma, 0, reach(error)}, quantity.error_label);
    }
  }

  Canvas& canvas_;
  Slot slot_;
};

v1::Layer layer_of(const v1::Map& map, const std::string& name) {
  return mean_layer(map.layers(), {name});
}

Chart spectra_chart(const v1::Estimate& estimate) {
  const auto& bands = estimate.settings().band();
  const bool by_wavelength = std::ranges::all_of(bands, &v1::Band::has_center_um);
  const auto place = [&](int band) { return by_wavelength ? bands[band].center_um() : band + 1.0; };
  std::vector<int> order(bands.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, place);

  Chart chart{"Albedo of each surface, ± 1σ",
              by_wavelength ? "wavelength (µm)" : "band, by number"};
  const auto colours = surface_colours(estimate);
  for (const v1::FoundSurface& surface : estimate.posterior().surfaces()) {
    Curve curve{surface.name(), colours.at(chart.curves.size()).colour};
    for (const int band : order) {
      curve.x.push_back(place(band));
      curve.y.push_back(surface.albedo().at(band));
      curve.error.push_back(surface.albedo_error().at(band));
    }
    chart.curves.push_back(std::move(curve));
  }
  return chart;
}

void add_surfaces(Sheet& sheet, const v1::Estimate& estimate, const v1::Fit& fit) {
  if (fit.surfaces().empty() && fit.surfaces_note().empty()) return;
  sheet.add_heading("Surfaces", fit.surfaces_note());
  if (fit.surfaces().empty()) return;
  sheet.add_chart(spectra_chart(estimate));
  std::vector<Quantity> covers;
  for (const v1::FoundSurface& surface : fit.surfaces()) {
    covers.push_back({surface.name() + " fraction", Range::kFraction, &fit.map(),
                      layer_of(fit.map(), surface.name())});
  }
  sheet.add_maps(std::move(covers));
}

void add_albedo(Sheet& sheet, const v1::Target& target, const v1::Map& map, const v1::Map& truth) {
  sheet.add_heading("Albedo", "");
  std::vector<Quantity> albedos;
  for (const auto& [name, bands] : named_band_groups(target, kAlbedoGroups)) {
    albedos.push_back({(bands.size() > 1 ? "mean albedo in " : "albedo in ") + name,
                       Range::kPositive, &map, mean_layer(map.layers(), bands), &truth,
                       mean_layer(truth.layers(), bands)});
    if (bands.size() > 1) albedos.back().error_label = "mean of their 1σ errors";
  }
  sheet.add_maps(std::move(albedos));
}

void add_seasons(Sheet& sheet, const v1::Target& target, const v1::Seasons& seasons,
                 const v1::Map& truth) {
  const v1::Map& map = seasons.map();
  sheet.add_heading("Seasons", seasons.summary());
  std::vector<std::string> bands;
  for (const v1::Band& band : target.band()) bands.push_back(band.name());
  sheet.add_maps(
      {{"albedo, northern winter less summer", Range::kSigned, &map,
        layer_of(map, "winter_minus_summer"), &truth, mean_layer(truth.layers(), bands)}});
}

void add_weather(Sheet& sheet, const v1::Weather& weather, const v1::Map& truth) {
  sheet.add_heading("Weather", weather.summary());
  v1::Layer cloud = layer_of(truth, "cloud");
  const double sum = std::accumulate(cloud.value().begin(), cloud.value().end(), 0.0);
  for (float& cover : *cloud.mutable_value()) cover -= static_cast<float>(sum / cloud.value_size());
  sheet.add_maps({{"cloud cover, less its mean", Range::kSigned, &weather.map(),
                   layer_of(weather.map(), "cloud"), &truth, cloud}});
}

void add_orbit(Sheet& sheet, const v1::OrbitFit& orbit) {
  sheet.add_heading("Orbit", orbit.exact() ? kExactOrbit : "");
  for (const v1::FittedElement& element : orbit.elements()) {
    sheet.add_text(element_text(element), 0.9, kInk);
  }
}

}  // namespace

double draw_findings(Canvas& canvas, const Slot& slot, const v1::Estimate& estimate,
                     const std::optional<v1::Truth>& truth) {
  const v1::Fit& fit = quotable_posterior(estimate);
  const v1::Truth& known = truth ? *truth : v1::Truth::default_instance();
  for (const FurtherMap& further : further_maps(estimate)) checked_pixel_count(further.map);
  Sheet sheet(canvas, slot);
  add_surfaces(sheet, estimate, fit);
  if (fit.has_albedo()) add_albedo(sheet, estimate.settings(), fit.albedo(), known.albedo());
  if (fit.has_glint()) {
    sheet.add_heading("Sea", fit.glint().summary());
    sheet.add_maps({{"clear sea, less its mean", Range::kSigned, &fit.glint().map(),
                     layer_of(fit.glint().map(), "glint")}});
  }
  if (fit.has_seasons()) {
    add_seasons(sheet, estimate.settings(), fit.seasons(), known.winter_minus_summer());
  }
  if (fit.has_weather()) add_weather(sheet, fit.weather(), known.cloud());
  if (fit.has_orbit()) add_orbit(sheet, fit.orbit());
  return sheet.bottom() + slot.text_size;
}

}  // namespace palemap::exports
