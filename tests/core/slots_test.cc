#include "palemap/core/planning/slots.h"

#include <gmock/gmock.h>

#include <random>

namespace palemap {
namespace {

TEST(Slots, WindowsThatTouchAreJoined) {
  EXPECT_THAT(merged({{5, 6}, {0, 3}, {1, 2}, {3, 4}}),
              testing::ElementsAre(Interval{0, 4}, Interval{5, 6}));
}

TEST(Slots, LieInTheWindowsWithoutOverlapAndAreAsManyAsWantedOrFit) {
  std::mt19937_64 random(3);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<Interval> windows(1 + trial % 7);
    for (Interval& window : windows) {
      window.low = 300 * uniform(random);
      window.high = window.low + 10 + 50 * uniform(random);
    }
    windows = merged(windows);
    const double days = 0.5 + 9 * uniform(random);
    const int wanted = 1 + trial % 40;
    const std::vector<Interval> slots = visit_slots(windows, days, wanted);
    EXPECT_EQ(slots.size(), std::min<double>(wanted, room_for_visits(windows, days)));
    double free = 0;
    for (const Interval& slot : slots) {
      EXPECT_NEAR(slot.high - slot.low, days, 1e-9);
      EXPECT_GE(slot.low, free - 1e-9);
      free = slot.high;
      EXPECT_TRUE(std::ranges::any_of(windows, [&](const Interval& window) {
        return slot.low >= window.low && slot.high <= window.high + 1e-9;
      }));
    }
  }
}

}  // namespace
}  // namespace palemap
