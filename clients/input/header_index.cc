#include "palemap/clients/input/header_index.h"

#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/time_label.h"

namespace palemap::input {

std::string simplified(std::string_view name) {
  std::string simple;
  for (const char c : lowercase(trimmed(name))) {
    if (std::string_view(" _-.()[]").find(c) == std::string_view::npos) {
      simple += c;
    } else if (!simple.empty() && simple.back() != '_') {
      simple += '_';
    }
  }
  if (simple.ends_with('_')) simple.pop_back();
  return simple;
}

std::pair<std::string_view, std::string_view> name_and_unit(std::string_view name) {
  const std::size_t open = name.find_last_of("([");
  if (open == std::string_view::npos || !(name.ends_with(')') || name.ends_with(']'))) {
    return {name, ""};
  }
  return {name.substr(0, open), name.substr(open + 1, name.size() - open - 2)};
}

HeaderIndex::HeaderIndex(const std::vector<std::string>& names) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::string_view name = cell_text(names[i]);
    if (name.empty()) continue;
    if (name.ends_with(".jd1")) name.remove_suffix(4);  // astropy's Time, in two columns.
    exact.emplace(name, i);
    simple.emplace(simplified(name), i);
    if (const auto [bare, unit] = name_and_unit(name); !unit.empty()) {
      unitless.emplace(simplified(bare), i);
    }
    if (name.find_first_of("jJtT") == std::string_view::npos) continue;
    const TimeLabel label = read_time_label(name);
    if (label.understood && (label.names_date || label.has_offset)) times.emplace(label.stem, i);
  }
}

std::vector<std::size_t> HeaderIndex::named(const std::string& name) const {
  const std::string key = simplified(name);
  std::vector<std::size_t> columns;
  for (const Columns* index : {&simple, &unitless}) {
    for (auto [match, end] = index->equal_range(key); match != end; ++match) {
      columns.push_back(match->second);
    }
  }
  return columns;
}

}  // namespace palemap::input
