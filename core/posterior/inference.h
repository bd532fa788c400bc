#pragma once

#include <cstdint>
#include <memory>

#include "palemap/core/posterior/axis_posterior.h"

// The posterior of the axis, the spin rate, the orbit and the planet's traits, from the part of the
// light curve that turns with the planet. docs/model.md has the model.
namespace palemap {

// A natural log of a Bayes factor that counts as a detection: odds of 150 to 1.
inline constexpr double kDetection = 5;

struct InferenceSettings {
  std::optional<RatePrior> rate;  // For a period that was searched for.
  int threads = 1;
  // A selection for the same target on most of these data. The search then follows its one peak,
  // and starts afresh only if the map of the axes shows a higher one.
  const Selection* earlier = nullptr;
  int earlier_colours = 0;
};

struct Inference {
  std::unique_ptr<const Observations> observations;
  PlanetModel model;            // Under the best solution's hypothesis.
  std::vector<Solution> rough;  // Empty where an earlier peak was followed.
  Selection selection;
  AxisPosterior axis;     // Empty where no axis is fitted.
  std::string shortfall;  // Why the times of the data cannot fix an axis; empty when they may.

  double widening = 1;  // Of every error, for what the model leaves out.

  const Solution& best() const { return selection.solutions.front(); }
};

// The target must have a spin period, unless its geometry is per exposure, and the series a sample.
Inference infer(const Target& target, const Series& series, const InferenceSettings& settings);

// The model of these observations, with the target's own orbit and errors, and every feature.
PlanetModel model_of(const Observations& observations,
                     const std::optional<RatePrior>& searched = {});

// The rate at which the target's exposures are reduced to blocks.
double turns_per_day_of(const Target& target);

// Why exposures at the series' times cannot fix the axis; empty when they may.
std::string shortfall_of(const Target& target, const Series& series);

// The factor by which errors are widened for what the model leaves out.
double widening_for(const Observations& observations, const Selection& selection);

// The factor to quote. The model fits snow only roughly, and glint can take up what it leaves. So
// with seasons the evidence is tempered as the axis's is.
double glint_log_bayes_factor(const FeatureEvidence& evidence);

// The probability of each of the solutions.
std::vector<double> solution_probabilities(const Inference& inference);

struct ParameterDraw {
  int solution = 0;
  Parameters at;
};

// The axis comes from its posterior, and the rest from the solution's Gaussian at that axis.
std::vector<ParameterDraw> draw_parameters(const Inference& inference, int count,
                                           std::uint32_t seed);

}  // namespace palemap
