#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "palemap/core/target.h"

// Which column of a log holds what.
namespace palemap::input {

// A target file's [columns]: palemap's name for a column, and the log's.
using ColumnNames = std::map<std::string, std::string>;

// In the order of SubPoints' members.
inline constexpr std::array<const char*, 4> kSubPointColumns = {
    "sub_observer_lat_deg", "sub_observer_lon_deg", "sub_stellar_lat_deg", "sub_stellar_lon_deg"};

// The keys that [columns] may have for this target.
std::vector<std::string> own_column_names(const Target& target);

// Indices into a header's names.
struct Layout {
  using Column = std::optional<std::size_t>;

  std::vector<std::string> names;
  Column time;
  // Julian date = time_zero + days_per_unit · the number in the time column.
  double time_zero = 0;
  double days_per_unit = 1;
  Column source;
  Column exposure_s;
  std::array<Column, 4> sub_points;
  std::vector<Column> flux;
  std::vector<Column> error;

  int found = 0;  // How many of the columns above the header has.
  // Why rows cannot be read with this header. While it is empty, every needed column is there.
  std::string problem;
  std::vector<std::string> notes;  // Choices that the user should know of.
};

// Names match exactly where they can. Otherwise letter case, punctuation and a unit in brackets are
// ignored, and the usual other names are tried.
Layout find_columns(std::vector<std::string> names, const Target& target,
                    const ColumnNames& renamed);

// Takes account of the unit that a file declares for a column. Sets the layout's problem if the
// column cannot be in that unit.
void apply_unit(Layout& layout, std::size_t column, std::string_view unit);

}  // namespace palemap::input
