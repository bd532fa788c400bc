#include "palemap/clients/input/ecsv.h"

#include <yaml-cpp/yaml.h>

#include <map>
#include <set>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

using Declarations = std::map<std::string, Declaration>;

// Null where `node` is no map, or lacks the key.
YAML::Node child(const YAML::Node& node, const char* key) {
  if (!node.IsMap()) return {};
  const YAML::Node value = node[key];
  return value.IsDefined() ? value : YAML::Node();
}

std::string text_of(const YAML::Node& node, const char* key) {
  const YAML::Node value = child(node, key);
  if (value.IsNull()) return "";
  // Through an alias, one long text could be copied for every column.
  constexpr std::size_t kLongest = 1000;
  return value.IsScalar() ? value.Scalar().substr(0, kLongest) : "?";
}

// The table's metadata are a map, or an ordered one, which YAML writes as a list of maps.
YAML::Node serialized_columns(const YAML::Node& meta) {
  constexpr const char* kKey = "__serialized_columns__";
  if (!meta.IsSequence()) return child(meta, kKey);
  for (const YAML::Node& entry : meta) {
    if (const YAML::Node columns = child(entry, kKey); columns.IsMap()) return columns;
  }
  return {};
}

// astropy keeps the format of a Time or TimeDelta apart from the column that holds its values.
void declare_time(const YAML::Node& object, Declarations& columns) {
  const std::string type = text_of(object, "__class__");
  const std::string format = text_of(object, "format");
  const std::string scale = text_of(object, "scale");
  const YAML::Node whole_days = child(object, "jd1");
  const bool in_two_parts = whole_days.IsMap();
  const YAML::Node value = in_two_parts ? whole_days : child(object, "value");
  const YAML::Node data = child(value, "data");  // Of a masked one.
  const auto column = columns.find(text_of(data.IsMap() ? data : value, "name"));
  if (column == columns.end()) return;
  Declaration& declared = column->second;
  if (type.ends_with(".Time")) declared.time_scale = scale;
  if (in_two_parts) return;
  if (type.ends_with(".TimeDelta")) {
    declared.unit = format == "jd" ? "d" : format;
  } else if (type.ends_with(".Time")) {
    declared.unit = format;
    // Unix time is always UTC, so it would be on another scale than the Time's own dates.
    if (format == "unix" && scale != "utc") declared.unit += " seconds of a " + scale + " clock";
    declared.time_zero = format == "mjd" ? kMjdZero : format == "unix" ? kUnixZero : 0;
  }
}

Declarations read_declarations(const YAML::Node& header, const Place& place) {
  const YAML::Node list = child(header, "datatype");
  if (!list.IsSequence() || list.size() > kMaxColumns) {
    throw InputError(place, "the ECSV header has no list of columns under \"datatype\"");
  }
  Declarations columns;
  for (const YAML::Node& column : list) {
    const std::string type = text_of(column, "datatype");
    columns[text_of(column, "name")] = {.unit = text_of(column, "unit"),
                                        .description = text_of(column, "description"),
                                        .is_float32 = type == "float32" || type == "float16"};
  }
  if (const YAML::Node objects = serialized_columns(child(header, "meta")); objects.IsMap()) {
    for (const auto& entry : objects) declare_time(entry.second, columns);
  }
  return columns;
}

}  // namespace

bool EcsvHeader::read_comment(std::string_view line, const Place& place) {
  std::string_view text = trimmed(line).substr(1);
  if (trimmed(text).starts_with("%ECSV")) {
    state_ = State::kOpen;
    start_ = place;
    yaml_.clear();
    return true;
  }
  if (state_ != State::kOpen) return false;
  if (yaml_.size() + text.size() > kMaxHeaderBytes) {
    throw InputError(start_, "the ECSV header is larger than the limit of " +
                                 std::to_string(kMaxHeaderBytes >> 20) + " MiB");
  }
  if (text.starts_with(' ')) text.remove_prefix(1);
  yaml_.append(text).append("\n");
  if (text.starts_with("schema:")) state_ = State::kEnded;  // astropy's last key.
  return true;
}

std::vector<Declaration> EcsvHeader::declarations(const std::vector<std::string>& names) const {
  std::vector<Declaration> declared(names.size());
  if (state_ == State::kAbsent) return declared;
  Declarations columns;
  try {
    columns = read_declarations(YAML::Load(yaml_), start_);
  } catch (const YAML::Exception& error) {
    throw InputError(start_,
                     "the ECSV header that begins here is not YAML: " + in_quotes(error.msg));
  }
  bool all_listed = true;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto found = columns.find(names[i]);
    if (found != columns.end()) declared[i] = found->second;
    if (found == columns.end() && !names[i].empty()) all_listed = false;
  }
  // A column that was renamed in the table alone would lose its unit.
  const std::set<std::string> present(names.begin(), names.end());
  for (const auto& [name, column] : columns) {
    if (all_listed || column.unit.empty() || present.contains(name)) continue;
    throw InputError(start_, "the ECSV header gives a unit to " + in_quotes(name) +
                                 ", which the table lacks; rename the column in both places");
  }
  return declared;
}

}  // namespace palemap::input
