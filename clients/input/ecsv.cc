#include "palemap/clients/input/ecsv.h"

#include <utility>

#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

// The scalar after "key: " on a line of YAML.
std::string value_after(std::string_view line, std::string_view key) {
  const std::size_t at = line.find(key);
  if (at == std::string_view::npos) return "";
  std::string_view value = line.substr(at + key.size());
  const bool quoted = value.starts_with('\'');
  if (quoted) value.remove_prefix(1);
  constexpr std::size_t kLongest = 256;
  return std::string(value.substr(0, value.find_first_of(quoted ? "'" : ",}")).substr(0, kLongest));
}

}  // namespace

void EcsvUnits::read_comment(std::string_view comment) {
  const std::string_view line = trimmed(comment);
  is_ecsv_ = is_ecsv_ || line.starts_with("%ECSV");
  if (!is_ecsv_ || units_.size() >= kMaxColumns) return;
  if (line.starts_with("- {name: ") || line.starts_with("- name: ")) {
    column_ = value_after(line, "name: ");
  } else if (line.starts_with("meta:") && comment.starts_with(" meta:")) {
    column_.clear();  // The table's own metadata follow the list of columns.
  }
  if (!column_.empty()) {
    if (std::string unit = value_after(line, "unit: "); !unit.empty()) units_[column_] = unit;
  } else if (line.starts_with("format: ")) {
    time_format_ = value_after(line, "format: ");
  } else if (line.starts_with("value: !astropy.table.SerializedColumn") && !time_format_.empty()) {
    units_[value_after(line, "name: ")] = std::exchange(time_format_, {});
  }
}

std::string EcsvUnits::unit(const std::string& column) const {
  const auto found = units_.find(column);
  return found == units_.end() ? "" : found->second;
}

}  // namespace palemap::input
