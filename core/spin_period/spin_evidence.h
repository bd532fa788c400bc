#pragma once

#include <vector>

#include "palemap/core/posterior/evidence_search.h"

namespace palemap {

struct SpinCandidate {
  double turns_per_day = 0;
  Axis axis;
  double log_evidence = 0;  // Over that of noise alone, so that foldings can be compared.
};

struct SpinError {
  double turns_per_day = 0;
  Axis axis_shift;  // How the best axis follows that change.
};

// The evidence as a function of the spin rate near that of one folding. The cells keep their
// exposures and only their phases move, so the function is smooth. Not thread-safe.
class SpinEvidence {
 public:
  // The exposures are in order of time. Rates stay inside `range`.
  SpinEvidence(const Target& target, const std::vector<Exposure>& exposures, double turns_per_day,
               const Interval& range, int threads);
  SpinEvidence(const SpinEvidence&) = delete;

  // The peaks of a rough scan over the axis and over rates within `reach`, best first.
  std::vector<SpinCandidate> scan(double reach);

  // Climbs from each to the peaks near it. Returns the distinct peaks, best first.
  std::vector<SpinCandidate> refine(const std::vector<SpinCandidate>& starts);

  // Fits the hyperparameters here. Until then they are generous about the noise.
  void tune(const SpinCandidate& candidate);

  // From the curvature of the evidence, with the axis refitted at each rate.
  SpinError error(const SpinCandidate& peak);

 private:
  double rate_step() const { return 0.1 / span_days_; }
  std::vector<SpinCandidate> peaks_near(const SpinCandidate& rough);
  double at(const Axis& axis, double turns_per_day, int worker);
  SpinCandidate best_axis_at(double turns_per_day, const Axis& start);

  Target target_;
  double folded_at_;
  Interval range_;
  double span_days_;
  int threads_;
  Observations observations_;
  EvidenceSearch search_;
  GaussianModel model_;
  double temperature_ = 1;
};

}  // namespace palemap
