#pragma once

#include <memory>

#include "palemap/core/posterior/search/selection.h"

namespace palemap {

// One way to count the turns between the blocks.
struct TurnCount {
  double turns_per_day = 0;
  double error_per_day = 0;
  double log_weight = 0;  // As from gain_over_noise.
  bool settled = true;    // Whether the climb reached its peak.
};

// The model of a planet that spins at about one rate. It begins with one peak of the rough model,
// which is cheap and shows whether the rate is worth more.
class RateTrial {
 public:
  // The effects must outlive it.
  RateTrial(Target target, const Series& series, const Effects& effects, double turns_per_day,
            const RatePrior& prior, int threads);

  // Searches for the other peaks, and climbs on with the full model.
  void refine();
  // After that, looks for the peaks that weather or seasons hide from the rough model.
  void add_hidden_counts();

  // The log of the evidence over that of light which has the same power at each order of the spin,
  // but no pattern that lasts. Weather has power at every rate, so unlike the gain over noise this
  // can be compared between a rate and its multiples.
  double pattern_gain() const;

  double lasting_evidence() const { return palemap::lasting_evidence(model_, best()); }
  // Best first. The errors are multiplied by `widening`, and the log odds against the best are
  // divided by its square.
  std::vector<TurnCount> counts(double widening) const;
  // The factor that the planet's weather calls for, as it does for the axis; 1 without weather.
  double weather_widening() const;

  const Solution& best() const { return solutions_.front(); }
  PlanetModel model() const { return model_.with(best().hypothesis); }

 private:
  std::unique_ptr<const Observations> observations_;
  PlanetModel model_;
  int threads_;
  std::vector<Solution> solutions_;
};

}  // namespace palemap
