#include "palemap/core/planning/slot_search.h"

#include <algorithm>
#include <utility>

#include "palemap/core/infra/parallel.h"

namespace palemap {
namespace {

// These bound the time, in counts of blocks: those tried in a round, and those moved in all.
constexpr int kTrialsInRound = 1500;
constexpr int kMostMoves = 300;
constexpr int kMostRounds = 3;
constexpr double kLeastGain = 5e-3;  // In the log of the error.

class Exchange {
 public:
  Exchange(const SlotCosts& costs, int count, int blocks, std::vector<int>& chosen)
      : costs_(costs),
        chosen_(chosen),
        count_(count),
        stride_(1 + count * blocks / kTrialsInRound) {}

  // `state` has every visit but those from `first` to before `end`. Halving the range builds the
  // states that lack one visit in n log n additions. Returns whether any visit moved.
  bool improve(const SlotCosts::State& state, int first, int end) {
    if (end - first == 1) return move(state, chosen_[first]);
    const int middle = (first + end) / 2;
    const bool moved = improve(with(state, middle, end), first, middle);
    return improve(with(state, first, middle), middle, end) || moved;
  }

 private:
  SlotCosts::State with(SlotCosts::State state, int first, int end) const {
    for (int k = first; k < end; ++k) costs_.add(chosen_[k], state);
    return state;
  }

  bool move(const SlotCosts::State& others, int& visit) {
    std::vector<int> tried{visit};
    for (int slot = moves_++ % stride_; slot < count_; slot += stride_) {
      if (std::ranges::find(chosen_, slot) == chosen_.end()) tried.push_back(slot);
    }
    std::vector<double> costs(tried.size());
    parallel_for(static_cast<int>(tried.size()), costs_.threads(),
                 [&](int k, int) { costs[k] = costs_.cost(others, tried[k]); });
    costs.front() -= kLeastGain;
    const int best = tried[std::ranges::min_element(costs) - costs.begin()];
    return std::exchange(visit, best) != best;
  }

  const SlotCosts& costs_;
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

SlotChoice improve_slots(const SlotCosts& costs, int count, std::vector<int> start) {
  SlotChoice choice{std::move(start)};
  const int visits = static_cast<int>(choice.slots.size());
  const int blocks = visits * costs.blocks_in(0);
  const int rounds = std::clamp(kMostMoves / blocks, 1, kMostRounds);
  Exchange exchange(costs, count, blocks, choice.slots);
  for (int round = 0; round < rounds && !choice.converged; ++round) {
    choice.converged = !exchange.improve(costs.log_alone(), 0, visits);
  }
  std::ranges::sort(choice.slots);
  return choice;
}

}  // namespace palemap
