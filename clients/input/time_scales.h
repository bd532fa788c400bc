#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "palemap/core/target.h"

// Time scales, by their names in lower case: utc, tai, gps, tt, tcg, tdb and tcb.
namespace palemap::input {

// The name of the scale that a file declares: "tt" for "TT(TAI)" or "TDT", and "utc" for "UT1",
// which is within a second of it. One that is not known keeps its own name.
std::string scale_named(std::string_view declared);

const char* name_of(TimeScale scale);

// Converts Julian dates at Earth's centre with ERFA, to 20 µs. Not thread-safe.
class ScaleConverter {
 public:
  // Nothing where `from` is no known scale.
  std::optional<double> convert(double time, std::string_view from, TimeScale to);

 private:
  double tdb_minus_tt_s(double day);

  std::optional<double> day_;  // ERFA's series has 800 terms, so its sum for a day is kept.
  double tdb_minus_tt_s_ = 0;
};

}  // namespace palemap::input
