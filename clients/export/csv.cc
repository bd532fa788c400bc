#include "palemap/clients/export/contents.h"
#include "palemap/clients/export/formats.h"
#include "palemap/clients/export/map_sampler.h"
#include "palemap/clients/export/text.h"

namespace palemap::exports {
namespace {

// A leading apostrophe keeps a spreadsheet from running the text as a formula.
std::string text_cell(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  const bool formula = first != std::string::npos &&
                       std::string_view("=+-@\t\r").find(text[first]) != std::string::npos;
  std::string cell = formula ? "'" + text : text;
  if (cell.find_first_of(",;\"\t\r\n") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string header(const std::vector<std::string>& wanted) {
  ColumnNames names;
  std::string row;
  for (const std::string& name : wanted) {
    row += (row.empty() ? "" : ",") + text_cell(names.claim(name));
  }
  return row + '\n';
}

// A comma and the value, if there is one.
template <typename Number>
std::string cell(bool present, Number value) {
  return present ? "," + shortest(value) : ",";
}

std::string cell_at(bool wanted, const google::protobuf::RepeatedField<float>& values, int index) {
  return wanted && index < values.size() ? cell(true, values[index]) : ",";
}

template <typename Number>
std::string table_cell(Number value) {
  return std::isfinite(value) ? shortest(value) : "";
}
std::string table_cell(int value) { return std::to_string(value); }
std::string table_cell(bool value) { return value ? "true" : "false"; }
std::string table_cell(const std::string& text) { return text_cell(text); }

}  // namespace

std::string table_csv(const Table& table) {
  std::vector<std::string> names;
  names.reserve(table.columns.size());
  for (const Column& column : table.columns) names.push_back(column.name);
  std::string csv = header(names);
  for (std::size_t row = 0, rows = checked_row_count(table); row < rows; ++row) {
    for (const Column& column : table.columns) {
      csv += std::visit([&](const auto& values) { return table_cell(values[row]); }, column.values);
      csv += ',';
    }
    csv.back() = '\n';
  }
  return csv;
}

std::string further_map_csv(const FurtherMap& further) {
  const v1::Map& map = further.map;
  std::vector<std::string> columns = {"pixel", "lat_deg", "lon_deg", "seen"};
  std::vector<const v1::Layer*> layers;
  for (const LayerName& layer : further.layers) {
    columns.insert(columns.end(), {layer.name, layer.name + "_error"});
    layers.push_back(find_layer(map, layer.name));
  }
  std::string csv = header(columns);
  for (int pixel = 0, count = checked_pixel_count(map); pixel < count; ++pixel) {
    const bool seen = is_seen(map, pixel);
    csv += std::to_string(pixel) + cell_at(true, map.lat_deg(), pixel) +
           cell_at(true, map.lon_deg(), pixel) + (seen ? ",true" : ",false");
    for (const v1::Layer* layer : layers) {
      csv += cell_at(seen, layer->value(), pixel) + cell_at(seen, layer->error(), pixel);
    }
    csv += '\n';
  }
  return csv;
}

std::string map_csv(const v1::Estimate& estimate) {
  const auto layers = layer_names(estimate);
  std::vector<std::string> columns = {"method",  "constrained", "pixel",
                                      "lat_deg", "lon_deg",     "seen"};
  for (const std::string& name : layers) columns.insert(columns.end(), {name, name + "_error"});
  std::string csv = header(columns);
  for (const auto& [method, fit] : methods_of(estimate)) {
    const v1::Map& map = fit.map();
    const int count = map.layers().empty() ? 0 : checked_pixel_count(map);
    for (int pixel = 0; pixel < count; ++pixel) {
      const bool seen = is_seen(map, pixel);
      csv += method + (fit.constrained() ? ",true," : ",false,") + std::to_string(pixel) +
             cell_at(true, map.lat_deg(), pixel) + cell_at(true, map.lon_deg(), pixel) +
             (seen ? ",true" : ",false");
      for (const std::string& name : layers) {
        const v1::Layer* layer = find_layer(map, name);
        const bool known = seen && fit.constrained();
        csv += layer ? cell_at(known, layer->value(), pixel) + cell_at(known, layer->error(), pixel)
                     : ",,";
      }
      csv += '\n';
    }
  }
  return csv;
}

std::string epochs_csv(const v1::Estimate& estimate) {
  const auto& surfaces = estimate.settings().surface();
  const auto methods = methods_of(estimate);
  std::vector<std::string> columns = {"orbit",      "orbit_bin", "spin_bin",   "exposures", "time",
                                      "spin_phase", "land",      "land_error", "cloud"};
  for (const Method& method : methods) columns.push_back("predicted_land_" + method.name);
  for (const v1::Surface& surface : surfaces) columns.push_back("area_" + surface.name());
  std::string csv = header(columns);
  for (int i = 0; i < estimate.epochs_size(); ++i) {
    const v1::Epoch& epoch = estimate.epochs(i);
    csv += std::to_string(epoch.orbit()) + "," + std::to_string(epoch.orbit_bin()) + "," +
           std::to_string(epoch.spin_bin()) + "," + std::to_string(epoch.exposures()) +
           cell(true, epoch.time()) + cell(true, epoch.spin_phase()) +
           cell(epoch.has_land(), epoch.land()) + cell(epoch.has_land_error(), epoch.land_error()) +
           cell(epoch.has_cloud(), epoch.cloud());
    for (const Method& method : methods) {
      csv += cell_at(method.fit.constrained(), method.fit.predicted_land(), i);
    }
    for (const v1::Surface& surface : surfaces) {
      const auto area = epoch.areas().find(surface.name());
      csv += area == epoch.areas().end() ? "," : cell(true, area->second);
    }
    csv += '\n';
  }
  return csv;
}

}  // namespace palemap::exports
