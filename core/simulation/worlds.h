#pragma once

#include <random>

#include "palemap/core/infra/columns.h"
#include "palemap/core/simulation/simulation.h"

// The ground and the clouds of a simulated planet, on HEALPix.
namespace palemap {

inline constexpr int kWorldNside = 32;

enum GroundColumn { kVegetation, kSoil };

// The fractions of vegetation and soil in each pixel. The rest is ocean, and so, as in the paper,
// is Earth's snow.
Columns ground_cover(World world, std::uint32_t seed, int nside = kWorldNside);

// Cloud banks that drift from one random pattern to an independent one in `days`.
class Clouds {
 public:
  Clouds(double cover, double days, std::uint32_t seed);

  // Returns whether the sky has changed. Calls must come in order of time.
  bool advance_to(double days_since_start);

  // 1 for a clear pixel and 0 for a cloudy one.
  const double* clear_sky() const { return clear_[0]; }

 private:
  double days_;
  double threshold_;
  std::mt19937_64 random_;
  Columns waves_;
  Columns patterns_;  // The two between which the sky now lies.
  Columns clear_;
  long pattern_index_ = 0;
  long step_ = -1;
};

}  // namespace palemap
