#include "palemap/clients/input/calendar.h"

#include <erfa.h>

#include <string>

namespace palemap::input {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Consumes a text from the left, and remembers whether it always found what was asked for.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool skip(std::string_view any_of) {
    if (rest_.empty() || any_of.find(rest_[0]) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  void expect(std::string_view any_of) { sound_ = skip(any_of) && sound_; }

  int number(int digits, int most) {
    int value = 0;
    for (int i = 0; i < digits; ++i) {
      sound_ = sound_ && at_digit();
      if (sound_) value = 10 * value + take_digit();
    }
    sound_ = sound_ && value <= most;
    return value;
  }

  double fraction() {
    sound_ = sound_ && at_digit();
    double value = 0;
    for (double place = 0.1; at_digit(); place /= 10) value += place * take_digit();
    return value;
  }

  bool at_digit() const { return !rest_.empty() && is_digit(rest_[0]); }
  bool matched_all() const { return sound_ && rest_.empty(); }

 private:
  int take_digit() {
    const int digit = rest_[0] - '0';
    rest_.remove_prefix(1);
    return digit;
  }

  std::string_view rest_;
  bool sound_ = true;
};

int zone_offset_minutes(Scanner& text) {
  if (text.skip("Zz")) return 0;
  const int sign = text.skip("+") ? 1 : text.skip("-") ? -1 : 0;
  if (sign == 0) return 0;
  const int hours = text.number(2, 23);
  const int minutes = text.skip(":") || text.at_digit() ? text.number(2, 59) : 0;
  return sign * (60 * hours + minutes);
}

}  // namespace

std::optional<double> julian_date(std::string_view iso) {
  Scanner text(iso);
  const int year = text.number(4, 9999);
  text.expect("-");
  const int month = text.number(2, 12);
  text.expect("-");
  const int day = text.number(2, 31);
  text.expect("Tt ");
  int minutes = 60 * text.number(2, 23);
  text.expect(":");
  minutes += text.number(2, 59);
  double seconds = 0;
  if (text.skip(":")) {
    seconds = text.number(2, 60);
    if (text.skip(".,")) seconds += text.fraction();
  }
  minutes -= zone_offset_minutes(text);
  double zero = 0, days = 0;
  if (!text.matched_all() || eraCal2jd(year, month, day, &zero, &days) != 0) return std::nullopt;
  return (zero + days) + (60.0 * minutes + seconds) / 86400;
}

std::optional<double> julian_date_of_day_or_time(std::string_view iso) {
  const std::optional<double> time = julian_date(iso);
  return time ? time : julian_date(std::string(iso) + "T00:00");
}

bool names_zone(std::string_view iso) {
  constexpr std::size_t kDateBytes = 10;
  return iso.find_first_of("Zz+-", kDateBytes) != std::string_view::npos;
}

bool starts_with_date(std::string_view text) {
  return text.size() >= 10 && text[4] == '-' && text[7] == '-' && is_digit(text[0]) &&
         is_digit(text[5]) && is_digit(text[9]);
}

}  // namespace palemap::input
