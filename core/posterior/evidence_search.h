#pragma once

#include <vector>

#include "palemap/core/posterior/evidence.h"
#include "palemap/core/solver/axis_search.h"

namespace palemap {

// Evaluates the evidence over axes and spin rates, on several threads. The observations must
// outlive it. Threads may call it at once only with different `worker` numbers.
class EvidenceSearch {
 public:
  EvidenceSearch(const Observations& observations, int threads);

  double log_evidence(const GaussianModel& model, const Axis& axis, int worker = 0,
                      double extra_turns_per_day = 0);

  // With the low harmonics only: several times faster, and with broader peaks.
  double rough_log_evidence(const GaussianModel& model, const Axis& axis, int worker,
                            double extra_turns_per_day = 0);

  // A rough scan, then a local search from each of its best peaks.
  Axis best_axis(const GaussianModel& model, const Interval& obliquity_range_deg);

 private:
  struct Worker {
    HarmonicDesign design;
    EvidenceSolver solver;
  };

  std::vector<Worker> full_, rough_;
};

}  // namespace palemap
