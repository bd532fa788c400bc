#pragma once

#include <random>
#include <vector>

#include "palemap/core/infra/columns.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap {

// The clouds of a simulated planet, on the pixels of its ground. A pixel is cloudy while the sum of
// three fields exceeds a level: the weather, which drifts from one random pattern to an independent
// one in `cloud_days`; the belts, which follow latitude; and the decks, which are random but fixed.
class Clouds {
 public:
  explicit Clouds(const Simulation& simulation);

  // Sets `cover` to 1 for a cloudy pixel and 0 for a clear one, if the sky has changed since the
  // last call. Calls must come in order of time.
  void advance_to(double days_since_epoch, float* cover);

  // The share of a long time for which each pixel is cloudy.
  std::vector<double> mean_cover() const;

 private:
  double days_;
  std::mt19937_64 random_;
  Columns waves_;
  Columns patterns_;                // The two between which the weather now lies.
  std::vector<double> thresholds_;  // What the weather must exceed at each pixel.
  long pattern_index_ = 0;
  long step_ = -1;
};

}  // namespace palemap
