#pragma once

#include <vector>

#include "palemap/core/posterior/colours.h"
#include "palemap/core/posterior/harmonics.h"

namespace palemap {

// The highest degree of the maps, which resolves about 20°. The kernel is as broad as a
// hemisphere, so finer features leave little trace in the light curve.
inline constexpr int kMapDegree = 8;

struct Row {
  int phase = 0;
  double weight = 0;
  double days = 0;  // Mean time since the epoch, and its scatter.
  double days_spread = 0;
  double turns = 0;  // Mean spin phase, and its scatter.
  double turns_spread = 0;
  double weight_in_mean = 0;  // Of its cells that went into the mean spectrum.
  Directions directions;      // In the planet's frame, for geometry per exposure.
};

// The stacks as the posterior sees them: one row for each phase and spin bin, window or not.
struct Observations {
  bool has_axis = true;
  Vec3 first_star{};
  Ground ground;
  std::vector<Row> rows;
  // Each row's kernel in harmonics, averaged over its time. They are in the orbit's frame, and in
  // the planet's for geometry per exposure.
  Columns kernels;
  Colours colours;
};

// All orbits show the same views, so they can share rows, and then a longer run costs no more.
// A search for the period must keep them apart.
enum class Orbits { kShareRows, kKeepApart };

Observations observe(const Target& target, const Stacks& stacks, double area_scale, Orbits orbits);

// The rows' kernels in the planet's frame, for one axis after another. The observations must
// outlive it. Not thread-safe.
class HarmonicDesign {
 public:
  HarmonicDesign(const Observations& observations, int degree);

  // For a planet that spins faster than the stacks assume.
  void set_extra_spin(double turns_per_day);

  const Columns& build(const SpinFrame& frame);
  const Columns& build(const Axis& axis) {
    return build(spin_frame(observations_.first_star, axis));
  }

 private:
  const Observations& observations_;
  int degree_;
  HarmonicRotation rotation_;
  double extra_spin_ = NAN;
  Columns spin_;  // For each order m, the mean of exp(−i m Φ): real, then imaginary.
  Columns design_;
};

}  // namespace palemap
