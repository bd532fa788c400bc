#pragma once

#include "palemap/core/posterior/model/planet_model.h"
#include "palemap/core/posterior/search/peak.h"

namespace palemap {

// A peak of the evidence. Each has parameters of its own, so that a wrong peak cannot make the
// right one look bad by the way in which it explains the data.
struct Solution {
  Hypothesis hypothesis;
  Peak peak;
  int orbit_cluster = 0;
  double log_prior = 0;       // Of that cluster.
  double log_correction = 0;  // From weigh_as_convex_bodies. A further climb drops it.

  double log_evidence() const { return peak.log_evidence() + log_prior + log_correction; }
};

// Climbs from a solution's peak under other features.
Solution climb(const PlanetModel& model, Solution from, const Features& features,
               double floor = -HUGE_VAL, int threads = 1);

// Whether two solutions have the same orbit cluster and count the same number of turns.
bool count_turns_alike(const PlanetModel& model, const Solution& a, const Solution& b);
bool same_peak(const PlanetModel& model, const Solution& a, const Solution& b);

// The one way to a peak: starting points wait here, and are climbed together. The model must
// outlive the queue.
class StartQueue {
 public:
  // A climb gives up when it seems unable to reach `floor`, or by default to come within the
  // stage's depth of the best peak.
  StartQueue(const PlanetModel& model, const Features& features, int threads,
             std::optional<double> floor = {});

  void push(Solution start) { waiting_.push_back(std::move(start)); }
  // The same solution at another axis.
  void push(Solution start, const Axis& axis);
  // The highest maxima of a scan of axes and rates, under the hypothesis of `like`.
  void push_scan(const Solution& like, const std::vector<Parameters>& guesses, std::size_t most);
  // The solution's axis, and four round it.
  void push_ring(const Solution& centre);
  // Edge-on, the axis at Θs + 180° fits exactly as well. On other orbits it is the usual rival.
  void push_mirrors();
  // The next best peaks' axes and rates, with the best one's other parameters. Under heavy cloud a
  // climb can find the right axis, and yet take the wrong colour for the weather's.
  void push_rivals();
  // The best peak with the spin reversed. Face-on, that fits as well at another count of turns.
  void push_reversed();
  // The best peak at rates a part of a turn away. The axis can make up for that, along a ridge that
  // has several tops.
  void push_slipped();

  // Climbs from all that wait. Returns the distinct peaks so far that may matter, best first.
  const std::vector<Solution>& climb_all();
  const std::vector<Solution>& peaks() const { return peaks_; }
  const StageOptions& options() const { return features_.rough ? kSearch.rough : kSearch.full; }
  // Whether a start would only climb to a known peak.
  bool is_known(const Solution& start) const;

 private:
  const PlanetModel& model_;
  Features features_;
  int threads_;
  std::optional<double> floor_;
  std::vector<Solution> waiting_, peaks_;
};

}  // namespace palemap
