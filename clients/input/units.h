#pragma once

#include <optional>
#include <string_view>

#include "palemap/core/target.h"

// The units that a log may declare. Each function gives nothing for a unit that it cannot convert.
namespace palemap::input {

// Whether the text only says that there is no unit, as "", "-" and "---" do.
bool is_no_unit(std::string_view unit);

std::optional<double> seconds_in(std::string_view unit);
std::optional<double> degrees_in(std::string_view unit);
std::optional<double> au_in(std::string_view unit);
std::optional<double> microns_in(std::string_view unit);

// How a number in a flux column becomes one in the target's flux_unit.
struct FluxScale {
  enum Law { kLinear, kPerSecond, kMagnitudes };
  Law law = kLinear;
  double factor = 1;  // Applied first.
  bool operator==(const FluxScale&) const = default;
};

std::optional<FluxScale> flux_scale(std::string_view unit, FluxUnit wanted);

// Whether the unit is a magnitude that does not say that it is a difference from the star.
bool is_bare_magnitude(std::string_view unit);

// As the target file spells it.
const char* name_of(FluxUnit unit);

// value × factor. Unless the factor is 1, it is rounded to 15 digits, which takes off the error of
// the multiplication: 0.043626 ppb is the very number 4.3626e-11.
double scaled(double value, double factor);

}  // namespace palemap::input
