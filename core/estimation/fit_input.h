#pragma once

#include "palemap/core/estimation/estimator.h"
#include "palemap/core/posterior/posterior.h"

// What the posterior is given.
namespace palemap {

// The width of the bins in which exposures are averaged, for a target with a spin period.
double fit_bin_days(const Target& target);

PosteriorSettings posterior_settings(const Target& target, const std::optional<SpinSearch>& spin,
                                     const SolveOptions& options);

}  // namespace palemap
