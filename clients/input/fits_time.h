#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "palemap/clients/input/columns.h"

// The time keywords of a FITS table: chapter 9 of the FITS standard 4.0, the OGIP's TIMEZERO, and
// the BJDREF of Kepler and TESS.
namespace palemap::input {

struct FitsTimeColumn {
  // The value of a keyword in the table's header, as text.
  std::function<std::optional<std::string>(const std::string& keyword)> keyword;
  bool is_pair = false;  // Two numbers a row, to be summed.
  bool is_text = false;
  std::function<double()> span;  // Its largest number less its smallest.
};

// Completes the time axis that set_conversions has begun. Keywords that cannot be read, or that
// contradict each other, become the layout's problem.
void apply_fits_time(const FitsTimeColumn& column, Layout& layout);

// For a line above a text table: the scale that it gives to TIMESYS, if any.
std::optional<std::string> time_system_in(std::string_view line);

// For a line above a text table: a note if it has a keyword that would shift a FITS table's times.
std::optional<std::string> note_on_unread_time_keyword(std::string_view line);

}  // namespace palemap::input
