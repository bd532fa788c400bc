#pragma once

#include <optional>
#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/folding/stacks.h"

namespace palemap {

struct PosteriorSettings {
  double area_scale = 1;  // Divides the stacks' albedos.
  // How far the axis moves for a 1σ change of a spin period that was itself fitted.
  std::optional<Axis> axis_shift_with_period;
  int threads = 1;
};

// The posterior of the axis and the maps, from every band of every cell; docs/posterior.md has the
// model. The epochs only say where to predict the light curves, and are given their cloud cover.
Fit fit_posterior(const Target& target, const Stacks& stacks, std::vector<Epoch>& epochs,
                  const PosteriorSettings& settings);

}  // namespace palemap
