#include "palemap/clients/input/numbers.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

#include "palemap/clients/input/text.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

// Whether the text is like 1,234 or 12,345,678, with `mark` between its groups.
bool is_grouped(std::string_view text, char mark) {
  if (text.size() < 5 || text.size() % 4 == 0 || text[0] == '0') return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool between_groups = (text.size() - i) % 4 == 0;
    if (between_groups ? text[i] != mark : (text[i] < '0' || text[i] > '9')) return false;
  }
  return true;
}

}  // namespace

bool marks_missing(std::string_view cell) {
  cell = trimmed(cell);
  if (cell.empty()) return true;
  if (cell.back() >= '0' && cell.back() <= '9') return false;
  const std::string text = with_ascii_signs(lowercase(cell));
  return text == "nan" || text == "-nan" || text == "+nan" || meaning_of("missing", text);
}

bool is_same_number(std::string_view cell, std::string_view null, bool is_float32) {
  if (null.empty()) return false;
  const std::optional<double> a = NumberReader().read(null);
  const std::optional<double> b = a && !std::isnan(*a) ? NumberReader().read(cell) : std::nullopt;
  if (!a || !b) return false;
  const double tolerance = is_float32 ? std::numeric_limits<float>::epsilon() : 0;
  return *a == *b || std::abs(*a - *b) < tolerance * std::abs(*a);
}

std::optional<double> NumberReader::read(std::string_view cell) {
  if (!decimal_comma_seen_) {
    if (const std::optional<double> value = plain_number(cell)) {
      decimal_point_seen_ = decimal_point_seen_ || cell.find('.') != std::string_view::npos;
      return value;
    }
  }
  return read_unusual(trimmed(cell));
}

std::optional<double> NumberReader::read_unusual(std::string_view cell) {
  constexpr std::size_t kLongestNumber = 400;
  problem_ = "is not a number";
  if (cell.size() > kLongestNumber) return std::nullopt;
  if (marks_missing(cell)) return std::numeric_limits<double>::quiet_NaN();
  std::string text = with_ascii_signs(lowercase(cell));

  const std::string sign = text[0] == '-' ? "-" : "";
  if (text[0] == '-' || text[0] == '+') text.erase(0, 1);
  if (text.starts_with('-')) return std::nullopt;
  std::replace(text.begin(), text.end(), 'd', 'e');

  // The last mark is the decimal one, unless it also stands earlier.
  std::size_t decimal = text.find_last_of(".,");
  if (decimal != std::string_view::npos && text.find(text[decimal]) != decimal)
    decimal = std::string_view::npos;
  const char mark = decimal == std::string_view::npos ? '\0' : text[decimal];
  if (mark != '\0' && is_grouped(text, mark) &&
      (mark == ',' ? !decimal_comma_seen_ || decimal_point_seen_ : decimal_comma_seen_)) {
    problem_ =
        "could hold a decimal mark or a thousands mark; save the log with decimal points and no "
        "thousands marks";
    return std::nullopt;
  }

  std::string whole = text.substr(0, decimal);
  if (const std::size_t group = whole.find_first_of(".,' "); group != std::string_view::npos) {
    const char group_mark = whole[group];
    if (!is_grouped(whole, group_mark)) return std::nullopt;
    std::erase(whole, group_mark);
  }
  const std::optional<double> value = plain_number(
      sign + whole + (decimal == std::string_view::npos ? "" : "." + text.substr(decimal + 1)));
  if (value && mark != '\0') (mark == ',' ? decimal_comma_seen_ : decimal_point_seen_) = true;
  return value;
}

}  // namespace palemap::input
