#pragma once

#include <vector>

#include "palemap/core/folding/stacks.h"

namespace palemap {

// The planet's mean make-up, about which the posterior's maps vary. It comes from unmixing the
// mean spectrum of all exposures.
//
// The ground's fractions sum to 1, so one surface, the ocean if there is one, fills what the
// others leave. With cloud cover c, and δ_k the weighted departure of each other one from its mean,
//     albedo = ground + c (cloud − ground) + (1 − mean cloud cover) Σ δ_k (a_k − a_filler).
struct Ground {
  int filler = 0;  // These are indices into the target's surfaces.
  std::vector<int> mapped;
  std::vector<int> clouds;
  std::vector<double> fraction;  // For each surface; 0 for a cloud.
  double fraction_error = 0;
  double cloud_cover = 0;
  std::vector<double> albedo;  // For each band.
  int fewest_bands = 0;        // As in MeanSpectrum.
  bool separable = true;       // False with fewer bands than surfaces; the fractions are guesses.
};

Ground mean_ground(const Target& target, const Stacks& stacks);

}  // namespace palemap
