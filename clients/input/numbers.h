#pragma once

#include <optional>
#include <string_view>

namespace palemap::input {

// Whether a cell holds no value: it is empty, or has a mark such as nan, - or null.
bool marks_missing(std::string_view cell);

// Whether a cell holds the number that a file declares for its null: -99.9 may be written as
// -99.90, or have been rounded to 32 bits.
bool is_same_number(std::string_view cell, std::string_view null, bool is_float32);

// Reads the numbers of one file: 1.5e-10, Fortran's 1.5D-10, a decimal comma, and digits in groups
// of three. Whether "1,234" is near one or near a thousand is settled by the decimal marks that
// the file has used so far. Not thread-safe.
class NumberReader {
 public:
  // NaN for a cell that marks a missing value. Nothing for one that is not plainly a number.
  std::optional<double> read(std::string_view cell);

  // Why the last cell gave nothing, to follow the cell's text in a message.
  const char* problem() const { return problem_; }

 private:
  std::optional<double> read_unusual(std::string_view cell);

  bool decimal_point_seen_ = false;
  bool decimal_comma_seen_ = false;
  const char* problem_ = "";
};

}  // namespace palemap::input
