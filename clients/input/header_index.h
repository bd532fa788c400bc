#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// The names in a table's header, as they are compared.
namespace palemap::input {

// "Exposure (s)" becomes "exposure_s".
std::string simplified(std::string_view name);

// Splits "time [d]" into its name and its unit.
std::pair<std::string_view, std::string_view> name_and_unit(std::string_view name);

// A header's columns, by ever looser forms of their names.
struct HeaderIndex {
  using Columns = std::multimap<std::string, std::size_t>;

  Columns exact;
  Columns simple;
  Columns unitless;
  Columns times;  // By the words of time in a name that has no others: bjd for BJD-2457000.

  explicit HeaderIndex(const std::vector<std::string>& names);

  // The columns that have this name in its simple form, and then those that add a unit to it.
  std::vector<std::size_t> named(const std::string& name) const;
  bool has(const std::string& name) const { return !named(name).empty(); }
};

}  // namespace palemap::input
