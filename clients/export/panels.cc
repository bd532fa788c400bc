#include "palemap/clients/export/panels.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "palemap/clients/export/contents.h"
#include "palemap/clients/export/map_sampler.h"

namespace palemap::exports {
namespace {

constexpr int kAlbedoGroups = 4;

v1::Layer layer_of(const v1::Map& map, const std::string& name) {
  return mean_layer(map.layers(), {name});
}

v1::Layer less_its_mean(v1::Layer layer) {
  const double sum = std::accumulate(layer.value().begin(), layer.value().end(), 0.0);
  for (float& value : *layer.mutable_value()) value -= static_cast<float>(sum / layer.value_size());
  return layer;
}

// At each pixel, the largest error of any surface.
v1::Layer largest_errors(const v1::Map& map, const std::vector<SurfaceColour>& surfaces) {
  v1::Layer largest;
  auto& values = *largest.mutable_value();
  for (const SurfaceColour& surface : surfaces) {
    const v1::Layer layer = layer_of(map, surface.name);
    values.Resize(std::max(values.size(), layer.error_size()), 0);
    for (int i = 0; i < layer.error_size(); ++i) values[i] = std::max(values[i], layer.error(i));
  }
  return largest;
}

class MapList {
 public:
  MapList(const v1::Estimate& estimate, const std::optional<v1::Truth>& truth)
      : estimate_(estimate),
        target_(estimate.settings()),
        fit_(quotable_posterior(estimate)),
        truth_(truth ? *truth : v1::Truth::default_instance()) {}

  std::vector<Panel> all() && {
    for (const FurtherMap& further : further_maps(estimate_)) checked_pixel_count(further.map);
    add_ground();
    add_covers();
    add_findings();
    add_albedo();
    return std::move(panels_);
  }

 private:
  MapStyle style(const std::string& kind, const std::string& name = "") const {
    return map_style(kind, target_, name);
  }

  static MapPanel as_truth(MapPanel panel) {
    panel.style.title = "The truth · " + panel.style.title;
    panel.caption.clear();
    return panel;
  }

  // Only the errors of the first map are on the sheet; each caption gives a typical one.
  void add_errors(const std::string& name, const MapPanel& values, v1::Layer errors) {
    if (errors.value().empty()) return;
    panels_.push_back({name + "-error",
                       map_panel(error_style(values.style), *values.map, std::move(errors)),
                       !has_errors_});
    has_errors_ = true;
  }

  // The map, after its truth on the same scale and before its errors. Nothing if it is empty.
  void add(const std::string& name, const MapPanel& panel, const v1::Map* true_map = nullptr,
           const v1::Layer& truth = {}) {
    if (panel.layer.value().empty()) return;
    if (!truth.value().empty()) {
      MapPanel beside = as_truth(map_panel(panel.style, *true_map, truth));
      beside.low = panel.low;
      beside.high = panel.high;
      beside.caption = "On the recovered map's scale, which may cut it off.";
      panels_.push_back({name + "-truth", std::move(beside)});
    }
    panels_.push_back({name, panel});
    v1::Layer errors;
    *errors.mutable_value() = panel.layer.error();
    add_errors(name, panel, std::move(errors));
  }

  void add_layer(const std::string& name, const MapStyle& look, const v1::Map& map,
                 const std::string& layer, const v1::Map* true_map = nullptr,
                 const v1::Layer& truth = {}) {
    if (!find_layer(map, layer)) return;
    add(name, map_panel(look, map, layer_of(map, layer)), true_map, truth);
  }

  void add_true_land() {
    if (!find_layer(truth_.map(), "land")) return;
    const v1::Map& map = truth_.map();
    panels_.push_back(
        {"land-truth", as_truth(map_panel(style("land"), map, layer_of(map, "land")))});
  }

  bool has_ground() const { return find_layer(fit_.ground(), "land") != nullptr; }

  void add_ground() {
    if (!has_ground()) return;
    MapPanel panel = map_panel(style("ground"), fit_.ground(), layer_of(fit_.ground(), "land"));
    if (!fit_.ground_note().empty()) panel.caption = fit_.ground_note() + " " + panel.caption;
    if (find_layer(truth_.map(), "land")) {
      panel.coasts = &truth_.map();
      panel.caption += " Lines are the true coasts.";
    }
    add_true_land();
    add("ground", panel);
  }

  void add_covers() {
    const bool given = !target_.surface().empty();
    const std::vector<SurfaceColour> surfaces = surface_colours(estimate_);
    const auto true_surfaces = given ? surfaces : surface_colours(truth_.surfaces());
    if (truth_.has_map() && !true_surfaces.empty()) {
      MapPanel panel = as_truth(map_panel(style("given_surfaces"), truth_.map(), {}));
      panel.surfaces = true_surfaces;
      panels_.push_back({"surfaces-truth", std::move(panel)});
    }
    std::vector<Method> methods;
    std::ranges::copy_if(methods_of(estimate_), std::back_inserter(methods), &Method::mapped);
    const auto named = [](const Method& method, const std::string& name) {
      return method.name == "bvls" ? name + "-bvls" : name;
    };
    const auto styled = [&](const Method& method, const std::string& kind) {
      MapStyle look = style(kind);
      if (method.name == "bvls") look.title += ", by BVLS";
      return look;
    };
    for (const Method& method : methods) {
      if (surfaces.empty()) break;
      const v1::Map& map = method.fit.map();
      MapPanel panel =
          map_panel(styled(method, given ? "given_surfaces" : "found_surfaces"), map, {});
      panel.surfaces = surfaces;
      panels_.push_back({named(method, "surfaces"), panel});
      add_errors(named(method, "surfaces"), panel, largest_errors(map, surfaces));
    }
    if (given && !has_ground()) add_true_land();
    for (const Method& method : methods) {
      add_layer(named(method, "land"), styled(method, "land"), method.fit.map(), "land");
    }
    for (int k = 0; k < fit_.surfaces_size(); ++k) {
      const std::string& name = fit_.surfaces(k).name();
      add_layer("cover-" + std::to_string(k + 1), style("cover", name), fit_.map(), name);
    }
  }

  void add_findings() {
    std::vector<std::string> bands;
    for (const v1::Band& band : target_.band()) bands.push_back(band.name());
    add_layer("sea", style("glint"), fit_.glint().map(), "glint");
    add_layer("seasons", style("winter_minus_summer"), fit_.seasons().map(), "winter_minus_summer",
              &truth_.winter_minus_summer(),
              mean_layer(truth_.winter_minus_summer().layers(), bands));
    add_layer("clouds", style("cloud"), fit_.weather().map(), "cloud", &truth_.cloud(),
              less_its_mean(layer_of(truth_.cloud(), "cloud")));
  }

  void add_albedo() {
    if (fit_.albedo().layers().empty()) return;
    int number = 0;
    for (const auto& [name, bands] : named_band_groups(target_, kAlbedoGroups)) {
      add("albedo-" + std::to_string(++number),
          map_panel(style(bands.size() > 1 ? "mean_albedo" : "albedo", name), fit_.albedo(),
                    mean_layer(fit_.albedo().layers(), bands)),
          &truth_.albedo(), mean_layer(truth_.albedo().layers(), bands));
    }
  }

  const v1::Estimate& estimate_;
  const v1::Target& target_;
  const v1::Fit& fit_;
  const v1::Truth& truth_;
  std::vector<Panel> panels_;
  bool has_errors_ = false;
};

}  // namespace

std::vector<Panel> map_panels(const v1::Estimate& estimate, const std::optional<v1::Truth>& truth) {
  return MapList(estimate, truth).all();
}

bool is_panel_name(std::string name) {
  for (const std::string_view ending : {"-error", "-truth", "-bvls"}) {
    if (name.ends_with(ending)) name.erase(name.size() - ending.size());
  }
  const std::size_t digits = name.find_last_not_of("0123456789") + 1;
  if (digits < name.size()) name = name.substr(0, digits) + "N";
  constexpr std::array kNames = {"ground",     "surfaces",   "land",       "cover-N", "sea",
                                 "seasons",    "clouds",     "albedo-N",   "axis",    "spectra",
                                 "longitudes", "photometry", "periodogram"};
  return std::ranges::count(kNames, name) > 0;
}

}  // namespace palemap::exports
