#pragma once

#include "palemap/core/planning/goal.h"
#include "palemap/core/planning/rehearsal.h"

// Scores sets of slots fast enough to try thousands. Each peak that a rehearsal has found becomes a
// linear fit of the map and of small changes in the axis, the rate and the orbit. The true peak's
// fit gives the error. What a rival's fit leaves of the scenario's signal gives the odds against
// it.
namespace palemap {

class SlotCosts {
 public:
  // The log and some slots together, for each peak.
  struct State {
    std::vector<std::vector<RecursiveFit>> fits;  // [peak][order − 1]
    // For each peak, summed over the orders. The log determinant is less that of the blocks alone,
    // so it is minus the information that they share.
    std::vector<Leftover> leftovers;
    std::vector<Vec3> stars;  // Where the star stands in each block.
    double repeats = 0;       // The sum over their pairs of how alike the views are.
  };

  // There is a rehearsal for each scenario. The fits are linear about those to `reference`.
  SlotCosts(const Outlook& outlook, Goal goal, const std::vector<Scenario>& scenarios,
            const std::vector<Rehearsal>& rehearsals, std::span<const int> reference, int threads);

  int threads() const { return threads_; }
  int blocks_in(int slot) const { return outlook_.rows_of(slot).count / colours(); }
  const State& log_alone() const { return log_alone_; }
  void add(int slot, State& state) const { add_rows(outlook_.rows_of(slot), state); }

  // With one more slot: the mean log of the error, with penalties for the chance that a rival
  // survives or no pattern is seen to last, and for repeating a view. Safe across threads.
  double cost(const State& state, int slot) const;

 private:
  enum class Kind { kTrue, kRival, kWithoutSea };

  struct LinearPeak {
    Kind kind = Kind::kTrue;
    double widening = 1;
    double harm = 1;              // The share of a failure that it is if this rival survives.
    std::vector<FitRows> orders;  // The sides are the signal, then its change with each parameter.
    std::vector<int> unknowns;
    Eigen::VectorXd prior;  // Each parameter's precision. The axis comes last, if it is free.
    bool has_axis = false;
    // Of a true peak: each block's log determinant if it were the only one, and the evidence for a
    // lasting pattern less the information that the blocks share.
    std::vector<double> alone;
    std::optional<double> lasting_offset;
  };

  int colours() const { return outlook_.observations().colours(); }
  LinearPeak linearised(const Scenario& scenario, const Solution& peak, Kind kind,
                        std::span<const int> reference) const;
  double log_determinant_alone(const LinearPeak& peak, RowRange rows) const;
  void add_rows(RowRange rows, State& state) const;
  void add_views(RowRange rows, std::vector<Vec3>& stars, double& repeats) const;

  const Outlook& outlook_;
  int threads_;
  std::vector<LinearPeak> peaks_;  // Each scenario's true one, and after it the others.
  std::vector<Vec3> stars_;        // For each block.
  State log_alone_;
};

}  // namespace palemap
