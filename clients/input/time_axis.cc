#include "palemap/clients/input/time_axis.h"

#include <cmath>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/text.h"
#include "palemap/core/limits.h"

namespace palemap::input {
namespace {

// A presumed zero must bring a time this near to the epoch. The origins in common use after MJD's,
// from JD 2440000 on, are over a hundred years from it, so that none of them can pass for it.
constexpr double kPresumedReachDays = 50 * 365.25;

bool states_zero(const TimeAxis& axis) { return axis.zero.value_or(0) != 0 && !axis.presumed; }

}  // namespace

bool same_origin(long double a, long double b) { return std::abs(a - b) < 1e-8; }

bool is_near_epoch(double time, double epoch) {
  return std::abs(time - epoch) <= kMaxDaysFromEpoch;
}

AxisReading read_axis(const TimeAxis& axis, double number, std::optional<double> time_offset,
                      double epoch) {
  const long double days = axis.days_per_unit.value_or(1) * static_cast<long double>(number);
  const long double elapsed = axis.offset_days + days;
  const auto from = [elapsed](long double zero) { return static_cast<double>(zero + elapsed); };
  if (states_zero(axis) || (!axis.presumed && !time_offset)) return {from(axis.zero.value_or(0))};

  if (time_offset) {
    if (is_near_epoch(from(*time_offset), epoch)) return {from(*time_offset)};
  } else if (const double time = from(axis.zero.value_or(0));
             std::abs(time - epoch) <= kPresumedReachDays) {
    return {time, true};
  }
  // Julian dates need no zero, so one target file reads both a log and its export.
  const double as_julian_date = number + axis.offset_days;
  return {is_near_epoch(as_julian_date, epoch) ? as_julian_date : from(0)};
}

std::string offset_conflict(const TimeAxis& axis, double time_offset) {
  if (!states_zero(axis) || same_origin(*axis.zero, time_offset)) return "";
  return "the log counts its times from JD " + exact_text(static_cast<double>(*axis.zero)) +
         ", but time_offset in the target file is " + exact_text(time_offset) + "; correct one";
}

std::string remedy_for_far_time(double time, double epoch) {
  if (is_near_epoch(time, epoch + kMjdZero)) {
    return "the epoch looks like an MJD: add 2400000.5 to it in the target file";
  }
  if (is_near_epoch(time - kMjdZero, epoch)) {
    return "the column is read as MJD but seems to hold Julian dates: name it jd";
  }
  if (std::abs(time + kMjdZero - epoch) <= kPresumedReachDays) {
    return "if it is an MJD (JD - 2400000.5), name the column mjd; if it is JD - 2400000, which is "
           "half a day apart, name it JD-2400000. Or give either number as time_offset under "
           "[columns] in the target file";
  }
  return "if a number was taken off the Julian dates, put it in the column's name, as in "
         "BJD-2457000, or give it as time_offset under [columns] in the target file";
}

}  // namespace palemap::input
