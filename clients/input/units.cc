#include "palemap/clients/input/units.h"

#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>

#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

bool skip(std::string_view& text, std::string_view start) {
  if (!text.starts_with(start)) return false;
  text.remove_prefix(start.size());
  return true;
}

// Takes 10**-9, 10^(-9), 10^{-9} or the journals' 10-9 off the front, and returns the exponent.
std::optional<int> take_power(std::string_view& text) {
  std::string_view rest = text;
  if (!skip(rest, "1x")) skip(rest, "1.0x");
  if (!skip(rest, "10")) return std::nullopt;
  const bool raised = skip(rest, "**") || skip(rest, "^");
  const bool bracketed = skip(rest, "(") || skip(rest, "{");
  if (!raised && !skip(rest, "+") && !rest.starts_with('-')) return std::nullopt;
  skip(rest, "+");
  int exponent = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), exponent);
  rest.remove_prefix(end - rest.data());
  if (error != std::errc() || (bracketed && !skip(rest, ")") && !skip(rest, "}"))) {
    return std::nullopt;
  }
  text = rest;
  return exponent;
}

// Takes 0.001 or 1e-3 off the front. Other numbers, such as a wavelength, are no factors.
std::optional<int> take_decimal(std::string_view& text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || !std::isfinite(number) || number <= 0) return std::nullopt;
  const double exponent = std::log10(number);
  if (std::abs(exponent - std::round(exponent)) > 1e-12) return std::nullopt;
  text.remove_prefix(end - text.data());
  return static_cast<int>(std::lround(exponent));
}

struct Unit {
  double factor = 1;
  std::string word;
};

Unit split_unit(std::string_view unit) {
  std::string text = replaced_all(with_ascii_signs(lowercase(unit)), "×", "x");
  std::erase_if(text, [](char c) { return c == ' ' || c == '_'; });
  std::string_view rest = text;
  skip(rest, "x");
  std::optional<int> exponent = take_power(rest);
  if (!exponent) exponent = take_decimal(rest);
  constexpr int kLargestExponent = 30;
  if (!exponent || *exponent > kLargestExponent || *exponent < -kLargestExponent) return {1, text};
  if (!skip(rest, "*")) skip(rest, ".");
  return {scaled(1, std::pow(10.0, *exponent)), std::string(rest)};
}

std::optional<double> amount_of(std::string_view kind, const Unit& unit) {
  const std::optional<double> value = value_of(kind, unit.word);
  return value ? std::optional(scaled(*value, unit.factor)) : std::nullopt;
}

std::optional<FluxScale> counts_scale(Unit unit) {
  FluxScale::Law law = FluxScale::kLinear;
  for (const std::string_view rate : {"/s", "/sec", "/second", ".s-1", ".s**-1", "s-1"}) {
    if (!unit.word.ends_with(rate)) continue;
    unit.word.erase(unit.word.size() - rate.size());
    law = FluxScale::kPerSecond;
    break;
  }
  const std::optional<double> factor = amount_of("counts", unit);
  if (factor) return FluxScale{law, *factor};
  return std::nullopt;
}

}  // namespace

bool is_no_unit(std::string_view unit) {
  return marks_missing(unit) || meaning_of("no_unit", lowercase(trimmed(unit)));
}

std::optional<double> seconds_in(std::string_view unit) {
  return amount_of("seconds", split_unit(unit));
}

std::optional<double> degrees_in(std::string_view unit) {
  return amount_of("degrees", split_unit(unit));
}

std::optional<double> au_in(std::string_view unit) { return amount_of("au", split_unit(unit)); }

std::optional<double> microns_in(std::string_view unit) {
  return amount_of("microns", split_unit(unit));
}

std::optional<FluxScale> flux_scale(std::string_view text, FluxUnit wanted) {
  const Unit unit = split_unit(text);
  if (unit.word.empty()) return FluxScale{FluxScale::kLinear, unit.factor};
  if (wanted == FluxUnit::kCounts) return counts_scale(unit);
  for (const char* kind : {"fraction", name_of(wanted)}) {
    if (const auto factor = amount_of(kind, unit)) return FluxScale{FluxScale::kLinear, *factor};
  }
  if (wanted == FluxUnit::kApparentAlbedo) return std::nullopt;
  // A rate of counts is a flux on a scale of its own. Counts depend on the exposure's length.
  const std::optional<FluxScale> counts = counts_scale(unit);
  if (wanted == FluxUnit::kRelative && counts && counts->law == FluxScale::kPerSecond) {
    return FluxScale{FluxScale::kLinear, counts->factor};
  }
  for (const char* kind : {"delta_magnitudes", "magnitudes"}) {
    if (const auto factor = amount_of(kind, unit))
      return FluxScale{FluxScale::kMagnitudes, *factor};
  }
  return std::nullopt;
}

bool is_bare_magnitude(std::string_view unit) {
  return meaning_of("magnitudes", split_unit(unit).word).has_value();
}

const char* name_of(FluxUnit unit) {
  if (unit == FluxUnit::kContrast) return "contrast";
  if (unit == FluxUnit::kRelative) return "relative";
  return unit == FluxUnit::kCounts ? "counts" : "apparent_albedo";
}

double scaled(double value, double factor) {
  if (factor == 1) return value;
  double product = value * factor;
  if (!std::isfinite(product)) return product;
  std::array<char, 32> text{};
  const auto written = std::to_chars(text.data(), text.data() + text.size(), product,
                                     std::chars_format::general, 15);
  std::from_chars(text.data(), written.ptr, product);
  return product;
}

}  // namespace palemap::input
