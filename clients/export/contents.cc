#include "palemap/clients/export/contents.h"

#include <stdexcept>

#include "palemap/clients/export/styles.h"
#include "palemap/core/folding/band_groups.h"

namespace palemap::exports {

std::vector<Method> methods_of(const v1::Estimate& estimate) {
  std::vector<Method> methods;
  if (estimate.has_posterior()) methods.push_back({"posterior", estimate.posterior()});
  if (estimate.has_bvls()) methods.push_back({"bvls", estimate.bvls()});
  return methods;
}

bool bvls_applies(const v1::Estimate& estimate) {
  const v1::Target& target = estimate.settings();
  return estimate.bvls().constrained() ||
         (!target.surface().empty() && target.geometry() != "vectors" &&
          target.flux_unit() != "relative");
}

const v1::Fit& quotable_posterior(const v1::Estimate& estimate) {
  return estimate.posterior().constrained() ? estimate.posterior() : v1::Fit::default_instance();
}

std::vector<std::string> layer_names(const v1::Estimate& estimate) {
  std::vector<std::string> names;
  if (estimate.settings().surface().empty()) {
    for (const auto& surface : estimate.posterior().surfaces()) names.push_back(surface.name());
    return names;
  }
  names.emplace_back("land");
  for (const v1::Surface& surface : estimate.settings().surface()) {
    if (surface.role() != "cloud" && surface.name() != "land") names.push_back(surface.name());
  }
  return names;
}

std::vector<FurtherMap> further_maps(const v1::Estimate& estimate) {
  const v1::Fit& fit = quotable_posterior(estimate);
  std::vector<FurtherMap> maps;
  const auto add = [&](const char* name, const v1::Map& map, std::vector<LayerName> layers) {
    std::erase_if(layers, [&](const LayerName& layer) { return !find_layer(map, layer.name); });
    if (!layers.empty()) maps.push_back({name, map, std::move(layers)});
  };
  const std::string albedo = albedo_name(estimate.settings());
  std::vector<LayerName> bands;
  for (const v1::Band& band : estimate.settings().band()) {
    bands.push_back({band.name(), albedo + " in " + band.name()});
  }
  add("albedo", fit.albedo(), bands);
  add("glint", fit.glint().map(), {{"glint", "clear sea, less its mean"}});
  add("seasons", fit.seasons().map(),
      {{"winter_minus_summer", albedo + " in northern winter less summer"},
       {"amplitude", "amplitude of the " + albedo + " over the year"},
       {"mean", albedo + ", mean over the year and the bands"},
       {"cosine", "term in cos(longitude from northern summer)"},
       {"sine", "term in sin(longitude from northern summer)"}});
  add("cloud", fit.weather().map(), {{"cloud", "mean cloud cover, less its mean over the planet"}});
  add("ground", fit.ground(), {{"land", map_style("ground", estimate.settings()).unit}});
  return maps;
}

std::vector<BandGroup> named_band_groups(const v1::Target& target, int most) {
  Target bands_only;
  for (const v1::Band& band : target.band()) {
    bands_only.bands.push_back({band.name()});
    if (band.has_center_um()) bands_only.bands.back().center_um = band.center_um();
  }
  std::vector<BandGroup> groups;
  for (const std::vector<int>& members : band_groups(bands_only, most)) {
    BandGroup& group = groups.emplace_back();
    for (const int band : members) group.bands.push_back(target.band(band).name());
    group.name = group.bands.front() + (members.size() > 1 ? "–" + group.bands.back() : "");
  }
  return groups;
}

v1::Layer mean_layer(const google::protobuf::Map<std::string, v1::Layer>& layers,
                     const std::vector<std::string>& names) {
  v1::Layer mean;
  float count = 0;
  const auto take_in = [&count](const auto& values, auto* means) {
    means->Resize(values.size(), 0);
    for (int i = 0; i < values.size(); ++i) (*means)[i] += (values[i] - (*means)[i]) / count;
  };
  for (const std::string& name : names) {
    const auto layer = layers.find(name);
    if (layer == layers.end()) continue;
    ++count;
    take_in(layer->second.value(), mean.mutable_value());
    take_in(layer->second.error(), mean.mutable_error());
  }
  return mean;
}

std::size_t checked_row_count(const Table& table) {
  const auto length = [](const Column& column) {
    return std::visit([](const auto& values) { return values.size(); }, column.values);
  };
  const std::size_t rows = length(table.columns.at(0));
  for (const Column& column : table.columns) {
    if (length(column) == rows) continue;
    throw std::runtime_error("the table \"" + table.name + "\" has " + std::to_string(rows) +
                             " rows, but " + std::to_string(length(column)) + " values of " +
                             column.name);
  }
  return rows;
}

const v1::Layer* find_layer(const v1::Map& map, const std::string& name) {
  const auto found = map.layers().find(name);
  return found == map.layers().end() ? nullptr : &found->second;
}

std::string ColumnNames::claim(const std::string& wanted) {
  std::string name = wanted;
  for (int copy = 2; !taken_.insert(name).second; ++copy) {
    name = wanted + "_" + std::to_string(copy);
  }
  return name;
}

}  // namespace palemap::exports
