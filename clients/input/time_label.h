#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>

namespace palemap::input {

// What a time column's name, unit or description says of its numbers: "BJD - 2457000, days",
// "J.D.-2400000", "MJD", "hours since 2026-01-01".
struct TimeLabel {
  std::optional<double> zero;  // The Julian date that they count from. A plain "JD" has none.
  std::optional<double> days_per_unit;  // Where it names a unit.
  bool names_date = false;              // It has a word such as JD or MJD.
  bool has_offset = false;              // It has a number that was taken off.
  bool understood = true;               // It has no other words or numbers.
  bool contradictory = false;           // As "MJD-2400000" is.
  bool is_barycentric = false;          // It has a word such as BJD.
  std::set<std::string> scales;         // The time scales that it names.
  std::string stem;                     // Its words of time: "bjd_tdb" for "BJD(TDB)-2457000 [d]".
};

TimeLabel read_time_label(std::string_view text);

}  // namespace palemap::input
