#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/folding/series.h"
#include "palemap/core/posterior/model/prior_widths.h"
#include "palemap/core/posterior/model/rate_prior.h"

namespace palemap {

// What a fit leaves for the next one on the same planet, which can then skip most of its search.
struct PosteriorStart;

struct PosteriorSettings {
  std::optional<RatePrior> rate;  // For a period that was searched for.
  std::uint32_t seed = 1;
  int threads = 1;
  std::shared_ptr<const PosteriorStart> start;  // Ignored where it does not suit the data.
  PriorWidths prior_widths;
};

// What is wrong with the target file, by the light curve. It holds for every fit.
struct TargetDoubt {
  std::string advice;  // Empty where nothing is.
  bool withholds = false;
};

struct PosteriorFit {
  Fit fit;
  TargetDoubt doubt;
  // The period of the best peak, if it was searched for.
  std::optional<double> spin_period_hours;
  bool refutes_period = false;  // No pattern lasts at the period that the search found.
  // The fitted orbit, if it would give other albedos than those of the series.
  std::optional<Orbit> orbit;
  std::shared_ptr<const PosteriorStart> start;  // Only from a fit that has no rival, doubt or deck.
};

// The posterior of the axis and the maps, from every band of every sample; docs/model.md has
// the model. The epochs only say where to predict the light curves, and are given their cloud
// cover. Data that it cannot fit give a reason, not an exception.
PosteriorFit fit_posterior(const Target& target, const Series& series, std::vector<Epoch>& epochs,
                           const PosteriorSettings& settings);

// The doubt alone, which costs far less.
TargetDoubt doubt_target(const Target& target, const Series& series,
                         const PosteriorSettings& settings);

}  // namespace palemap
