#include "palemap/clients/input/time_scales.h"

#include <erfa.h>

#include <cmath>

#include "palemap/clients/input/text.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {

std::string scale_named(std::string_view declared) {
  const std::string word = lowercase(trimmed(declared.substr(0, declared.find('('))));
  return std::string(meaning_of("time_scale", word).value_or(word));
}

const char* name_of(TimeScale scale) {
  return scale == TimeScale::kTdb ? "tdb" : scale == TimeScale::kTt ? "tt" : "utc";
}

double ScaleConverter::tdb_minus_tt_s(double day) {
  if (day_ != day) tdb_minus_tt_s_ = eraDtdb(day, 0, 0, 0, 0, 0);
  day_ = day;
  return tdb_minus_tt_s_;
}

std::optional<double> ScaleConverter::convert(double time, std::string_view from, TimeScale to) {
  constexpr double kTaiMinusGpsDays = 19.0 / 86400;
  if (from == name_of(to)) return time;
  const double today = std::round(time);
  double day = today, rest = time - today;
  int status = 0;  // ERFA's 1 only says that leap seconds may have been announced since.
  if (from == "utc") status = eraUtctai(day, rest, &day, &rest);
  if (from == "gps") rest += kTaiMinusGpsDays;
  if (from == "tcb") eraTcbtdb(day, rest, &day, &rest);
  if (from == "utc" || from == "gps" || from == "tai") {
    eraTaitt(day, rest, &day, &rest);
  } else if (from == "tcb" || from == "tdb") {
    eraTdbtt(day, rest, tdb_minus_tt_s(today), &day, &rest);
  } else if (from == "tcg") {
    eraTcgtt(day, rest, &day, &rest);
  } else if (from != "tt") {
    return std::nullopt;
  }
  if (to == TimeScale::kTdb) eraTttdb(day, rest, tdb_minus_tt_s(today), &day, &rest);
  if (to == TimeScale::kUtc) {
    eraTttai(day, rest, &day, &rest);
    status = eraTaiutc(day, rest, &day, &rest);
  }
  return status < 0 ? std::nullopt : std::optional(day + rest);
}

}  // namespace palemap::input
