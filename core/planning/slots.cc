#include "palemap/core/planning/slots.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace palemap {
namespace {

constexpr double kRoundingDays = 2e-9;  // Of the difference of two Julian dates.

double room_in(const Interval& window, double visit_days) {
  return std::floor((window.high - window.low + kRoundingDays) / visit_days);
}

}  // namespace

std::vector<Interval> merged(std::vector<Interval> windows) {
  std::ranges::sort(windows, {}, &Interval::low);
  std::vector<Interval> result;
  for (const Interval& window : windows) {
    if (result.empty() || window.low > result.back().high) result.push_back(window);
    result.back().high = std::max(result.back().high, window.high);
  }
  return result;
}

double room_for_visits(const std::vector<Interval>& windows, double visit_days) {
  double room = 0;
  for (const Interval& window : windows) room += room_in(window, visit_days);
  return room;
}

std::vector<Interval> visit_slots(const std::vector<Interval>& windows, double visit_days,
                                  int wanted) {
  const double share = std::min(1.0, wanted / room_for_visits(windows, visit_days));
  std::vector<Interval> slots;
  double owed = 0.5;
  for (const Interval& window : windows) {
    owed += share * room_in(window, visit_days);
    const int count = static_cast<int>(owed);
    owed -= count;
    for (int k = 0; k < count; ++k) {
      const double part = (window.high - window.low) / count;
      const double place = std::fmod(static_cast<double>(slots.size()) * std::numbers::phi, 1);
      const double start = window.low + k * part + place * std::max(0.0, part - visit_days);
      slots.push_back({start, start + visit_days});
    }
  }
  return slots;
}

}  // namespace palemap
