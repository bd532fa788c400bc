#pragma once

#include <string>
#include <vector>

#include "palemap/core/folding/series.h"

namespace palemap {

// A rate at which the light curve may repeat. It differs from the sidereal rate by up to about one
// turn in an orbit, because the lit and visible part of the planet moves round it.
struct ApparentRate {
  double turns_per_day = 0;
  double error_per_day = 0;  // 1σ from the sidereal rate: noise, winds and that difference.
  double probability = 0;
};

struct ApparentPeriod {
  // Likeliest first: the spin, and any overtone or alias of the cadence that the data cannot rule
  // out. Empty when no period stands out from the noise.
  std::vector<ApparentRate> rates;
  std::string reason;  // Why there is none.
  // Mostly short-lived patterns repeat. They may be clouds, which need not turn with the ground.
  bool weather_only = false;
  Periodogram periodogram;
};

// Needs no spectra, no axis and no count of the turns between visits. The result does not
// depend on `threads`. docs/period.md describes the method.
ApparentPeriod find_apparent_period(const Target& target, const Series& series,
                                    const Interval& turns_per_day, int threads);

// How far an apparent rate may be from the sidereal one. It takes the fit's own error and the
// orbit's rate, both in turns a day, and the share of the turning light that clouds may have made.
double apparent_error_per_day(double of_fit, double orbital_rate, double weather_share);

}  // namespace palemap
