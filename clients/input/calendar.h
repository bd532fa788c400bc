#pragma once

#include <optional>
#include <string_view>

namespace palemap::input {

// Julian date minus modified Julian date.
inline constexpr double kMjdZero = 2400000.5;

// The Julian date from which Unix time counts.
inline constexpr double kUnixZero = 2440587.5;

// The Julian date of an ISO 8601 time, YYYY-MM-DDThh:mm[:ss[.s]][Z|±hh[:mm]], where a space may
// stand for the T. A zone's offset is taken off. The time scale is not changed, and every day has
// 86400 seconds. Nothing for other text, or for a date that does not exist.
std::optional<double> julian_date(std::string_view iso);

// The same, but a day alone stands for its midnight.
std::optional<double> julian_date_of_day_or_time(std::string_view iso);

// Whether such a time ends in Z or an offset, which makes it UTC.
bool names_zone(std::string_view iso);

// Whether the text begins as YYYY-MM-DD does.
bool starts_with_date(std::string_view text);

}  // namespace palemap::input
