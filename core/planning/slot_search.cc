#include "palemap/core/planning/slot_search.h"

#include <algorithm>
#include <utility>

namespace palemap {
namespace {

// These bound the time, in counts of stretches: those tried in a round, and those moved in all.
constexpr int kTrialsInRound = 1500;
constexpr int kMostMoves = 300;
constexpr int kMostRounds = 4;
constexpr double kLeastGain = 2e-3;  // In the log of the error.

class Exchange {
 public:
  Exchange(const Forecaster& forecaster, int count, int stretches, std::vector<int>& chosen)
      : forecaster_(forecaster),
        chosen_(chosen),
        count_(count),
        stride_(1 + count * stretches / kTrialsInRound) {}

  // `state` has every visit but those from `first` to before `end`. Halving the range builds the
  // states that lack one visit in n log n additions. Returns whether any visit moved.
  bool improve(const Forecaster::State& state, int first, int end) {
    if (end - first == 1) return move(state, chosen_[first]);
    const int middle = (first + end) / 2;
    const bool moved = improve(with(state, middle, end), first, middle);
    return improve(with(state, first, middle), middle, end) || moved;
  }

 private:
  Forecaster::State with(Forecaster::State state, int first, int end) const {
    for (int k = first; k < end; ++k) forecaster_.add(chosen_[k], state);
    return state;
  }

  bool move(const Forecaster::State& others, int& visit) {
    double least = forecaster_.cost(others, visit) - kLeastGain;
    int best = visit;
    for (int slot = moves_++ % stride_; slot < count_; slot += stride_) {
      if (std::ranges::find(chosen_, slot) != chosen_.end()) continue;
      if (const double cost = forecaster_.cost(others, slot); cost < least) {
        least = cost;
        best = slot;
      }
    }
    return std::exchange(visit, best) != best;
  }

  const Forecaster& forecaster_;
  std::vector<int>& chosen_;
  int count_;
  int stride_;
  int moves_ = 0;
};

}  // namespace

std::vector<int> even_slots(int count, int visits) {
  std::vector<int> slots(visits);
  for (int k = 0; k < visits; ++k) slots[k] = (2 * k + 1) * count / (2 * visits);
  return slots;
}

SlotChoice improve_slots(const Forecaster& forecaster, int count, std::vector<int> start) {
  SlotChoice choice{std::move(start)};
  const int visits = static_cast<int>(choice.slots.size());
  const int stretches = visits * forecaster.stretches_in_visit();
  const int rounds = std::clamp(kMostMoves / stretches, 1, kMostRounds);
  Exchange exchange(forecaster, count, stretches, choice.slots);
  for (int round = 0; round < rounds && !choice.converged; ++round) {
    choice.converged = !exchange.improve(forecaster.log_alone(), 0, visits);
  }
  std::ranges::sort(choice.slots);
  return choice;
}

}  // namespace palemap
