#pragma once

#include <optional>
#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/solver/local_search.h"

// A second opinion on the paper's axis, from the part of the light curve that turns with the
// planet. Air, glint, seasons and drifts mostly change each phase's mean, which is left out here,
// and nothing is clipped or bounded, so the noise stays Gaussian.
//
// The data y are the epochs' departures from their phase's mean, in the colour that varies most,
// over their errors. The model is y = G m + noise of variance s², with G the paper's design matrix
// less the same means, and a prior on the map of density exp(−λ mᵀ L m / 2s²), where
// mᵀ L m = ∫ (|∇m|² + m²) dΩ. With m integrated out and s² at its best value,
//     −2 ln evidence = n ln Q + ln det(GᵀG + λ L) − ln det(λ L),
// where Q = yᵀy − yᵀG (GᵀG + λ L)⁻¹ Gᵀy = n s², and n is the number of epochs less that of phases.
namespace palemap {

struct TurningFit {
  Axis axis;
  double gain = 0;      // The fall in −2 ln evidence from the starting axis to `axis`.
  double variance = 0;  // s²: 1 for a fixed Lambertian map and true errors.
  double signal = 0;    // The mean square of y.
  int dof = 0;          // n
  LocalStop stop = LocalStop::kConverged;
};

// Finds the nearest peak of the evidence to `start`, or stays there if the target's axis is not
// fitted. Gives nothing when no phase has two epochs that differ.
std::optional<TurningFit> fit_turning(const Target& target, const std::vector<Epoch>& epochs,
                                      const Axis& start);

}  // namespace palemap
