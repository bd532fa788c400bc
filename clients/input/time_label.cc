#include "palemap/clients/input/time_label.h"

#include <algorithm>
#include <charconv>
#include <utility>
#include <vector>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/units.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kPunctuation = " \t_-+.,;:=/()[]{}\"'";

// The years 1585 to 2132. A number in this span can only be a Julian date.
bool is_julian_date(double number) { return number >= 2.3e6 && number <= 2.5e6; }

std::size_t leading_digits(std::string_view text) {
  return std::min(text.find_first_not_of(kDigits), text.size());
}

// Reads 2457000, 2,457,000, 2.457e6, and 2400000.5 with a comma or underscore for its point.
double take_number(std::string_view& text) {
  std::string number;
  bool whole = true;
  while (true) {
    const std::size_t digits = leading_digits(text);
    number += text.substr(0, digits);
    text.remove_prefix(digits);
    const std::size_t next_digits = text.empty() ? 0 : leading_digits(text.substr(1));
    if (next_digits == 0) break;
    const char mark = text[0];
    const bool groups =
        whole && next_digits == 3 && number.size() < 7 && (mark == ',' || mark == ' ');
    if (mark == 'e') {
      number += mark;
    } else if (whole && !groups && (mark == '.' || mark == ',' || mark == '_')) {
      number += '.';
    } else if (!groups) {
      break;
    }
    whole = groups;
    text.remove_prefix(1);
  }
  double value = 0;
  std::from_chars(number.data(), number.data() + number.size(), value);
  return value;
}

void set_zero(double zero, TimeLabel& label) {
  if (label.zero && *label.zero != zero) label.contradictory = true;
  label.zero = zero;
}

void read_word(std::string_view word, TimeLabel& label) {
  if (const std::optional<double> seconds = value_of("seconds", word)) {
    if (label.days_per_unit && *label.days_per_unit != *seconds / 86400) label.understood = false;
    label.days_per_unit = *seconds / 86400;
    return;
  }
  if (const std::optional<double> origin = value_of("time_origin", word)) {
    label.names_date = true;
    if (*origin != 0) set_zero(*origin, label);
    if (word == "unix") label.days_per_unit = 1.0 / 86400;
  } else if (!meaning_of("time_word", word)) {
    label.understood = false;
    if (word.find("mjd") == std::string_view::npos) return;
    label.names_date = true;  // As in "obsmjd".
    set_zero(kMjdZero, label);
  }
  if (const auto scale = meaning_of("time_scale", word)) label.scales.emplace(*scale);
  if (meaning_of("barycentric", word)) label.is_barycentric = true;
  if (!label.stem.empty()) label.stem += '_';
  label.stem += word;
}

struct Number {
  double value = 0;
  bool has_sign = false;
};

// Whatever its sign, an offset is added: JD-2450000 and JD (+2450000) hold the same numbers.
void read_number(const Number& number, TimeLabel& label) {
  constexpr double kSmallestOffset = 100;  // Below it, a number tells columns apart: mjd-2.
  const bool is_offset = number.has_sign && number.value >= kSmallestOffset;
  if (is_julian_date(number.value)) {
    set_zero(number.value, label);
  } else if (is_offset && label.zero && !label.has_offset) {
    *label.zero += number.value;
  } else {
    label.understood = false;
    if (is_offset && (label.names_date || label.has_offset)) label.contradictory = true;
    return;
  }
  label.has_offset = true;
}

// "days since 2026-01-01 12:00 UTC"
std::optional<TimeLabel> read_elapsed(std::string_view text) {
  constexpr std::string_view kSince = " since ";
  const std::size_t since = text.find(kSince);
  if (since == std::string_view::npos) return std::nullopt;
  const std::optional<double> seconds = seconds_in(text.substr(0, since));
  std::string_view start = text.substr(since + kSince.size());
  TimeLabel label{.has_offset = true};
  if (const auto scale = meaning_of("time_scale", start.substr(start.rfind(' ') + 1))) {
    label.scales.emplace(*scale);
    start = start.substr(0, start.rfind(' '));
  }
  label.zero = julian_date_of_day_or_time(start);
  if (!seconds || !label.zero) return std::nullopt;
  if (label.scales.empty() && names_zone(start)) label.scales.emplace("utc");
  label.days_per_unit = *seconds / 86400;
  return label;
}

}  // namespace

TimeLabel read_time_label(std::string_view text) {
  constexpr std::size_t kLongestLabel = 1000;
  if (text.size() > kLongestLabel) return {.understood = false};
  std::string plain = with_ascii_signs(lowercase(text));
  if (std::optional<TimeLabel> elapsed = read_elapsed(plain)) return *elapsed;
  using Spelling = std::pair<std::string_view, std::string_view>;
  for (const auto& [from, to] : {Spelling{"j.d", "jd"},
                                 {"m.jd", "mjd"},
                                 {"b.jd", "bjd"},
                                 {"h.jd", "hjd"},
                                 {"ut1", "ut"},
                                 {"minus", "-"},
                                 {"–", "-"}}) {
    plain = replaced_all(plain, from, to);
  }
  TimeLabel label;
  std::vector<Number> numbers;
  bool after_sign = false;
  for (std::string_view rest = plain; !rest.empty();) {
    if (kPunctuation.find(rest[0]) != std::string_view::npos) {
      after_sign = after_sign || rest[0] == '-' || rest[0] == '+';
      rest.remove_prefix(1);
      continue;
    }
    if (leading_digits(rest) > 0) {
      numbers.push_back({take_number(rest), after_sign});
    } else {
      const std::size_t size =
          std::min({rest.find_first_of(kPunctuation), rest.find_first_of(kDigits), rest.size()});
      read_word(rest.substr(0, size), label);
      rest.remove_prefix(size);
    }
    after_sign = false;
  }
  for (const Number& number : numbers) read_number(number, label);
  return label;
}

}  // namespace palemap::input
