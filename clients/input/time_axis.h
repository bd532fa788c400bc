#pragma once

#include <optional>
#include <string>

namespace palemap::input {

// How the number n in a time column becomes the Julian date of mid-exposure:
//     zero + offset_days + days_per_unit · n + centre_days + bin_days · (the bin's size)
// A date in ISO 8601 takes the place of the first three terms.
struct TimeAxis {
  std::optional<long double> zero;  // Absent where the log gives none.
  double offset_days = 0;
  std::optional<double> days_per_unit;  // Absent where the log gives none, and then 1.
  double centre_days = 0;
  double bin_days = 0;

  // The log only implies `zero` or the unit. The target file's time_offset then overrides the zero,
  // and a number that is already a Julian date is read as one.
  bool presumed = false;
  std::string presumption;  // To be told to the user if it is acted on.

  std::string scale;        // As scale_named gives it. Empty where the log declares none.
  std::string scale_doubt;  // Why it cannot be relied on.
  bool is_barycentric = false;

  std::string problem;  // Why numbers cannot be read. Dates in ISO 8601 still can.
};

// Whether two Julian dates are one origin, to the nine decimals that a header may round it to.
bool same_origin(long double a, long double b);

struct AxisReading {
  double time = 0;
  bool by_presumption = false;
};

// The first three terms. `time_offset` is the target file's, and must not contradict the axis.
AxisReading read_axis(const TimeAxis& axis, double number, std::optional<double> time_offset,
                      double epoch);

// Why the target file's time_offset cannot go with the axis, or nothing.
std::string offset_conflict(const TimeAxis& axis, double time_offset);

// Whether check_exposure would accept the time.
bool is_near_epoch(double time, double epoch);

// The likeliest reason why it would not.
std::string remedy_for_far_time(double time, double epoch);

}  // namespace palemap::input
