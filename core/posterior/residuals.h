#pragma once

#include "palemap/core/posterior/evidence.h"

namespace palemap {

// How well the mean map at one axis fits.
struct Residuals {
  double chi2 = 0;  // With the stated errors.
  double dof = 0;
  // The residuals' variance in the slow harmonics of each phase, where the signal lives, over that
  // which independent noise would give; at least 1. Clouds and a wrong reflection law raise it,
  // and the log evidence is divided by it.
  double correlation = 1;
  // The χ² of the part of the model that turns with the planet, over `correlation`.
  double spin_signal = 0;
};

Residuals residuals_of(const Observations& observations, const GaussianModel& model,
                       const Columns& design);

}  // namespace palemap
