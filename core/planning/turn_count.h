#pragma once

#include <vector>

// Whether the turns that a planet makes between visits can be counted.
namespace palemap {

// What an unbroken stretch of exposures tells of the spin.
struct Timing {
  double days = 0;             // Its middle.
  double spread_days = 0;      // The standard deviation of its times.
  double phase_precision = 0;  // 1/σ² of the spin's phase, in turns.
};

// 1/σ² of the spin rate, in turns a day, from within one stretch.
double rate_precision(const Timing& stretch, double orbit_days);

// The log of the probability that every gap is counted right, given `precision`, 1/σ² of the rate
// from all that is known without counting. The shortest gap is counted first. That sharpens the
// rate for the next, and so on. A count is right if the rate's error adds up to under half a turn.
double log_probability_of_counts(std::vector<Timing> stretches, double precision,
                                 double orbit_days);

}  // namespace palemap
