#pragma once

#include "palemap/core/posterior/search/solutions.h"

// Which effects the data support.
namespace palemap {

struct Selection {
  static constexpr int kMap = -1;  // In place of an effect.

  std::vector<Solution> solutions;  // Best first, without the effects that the data reject.
  Solution fullest;                 // The best one, with every effect of the model.
  EffectSet included;               // The rare effects that the search took in.
  // For each effect, the log of the evidence with it over that without; 0 if that was not tried.
  std::vector<double> log_bayes_factors;
  double lasting_evidence = 0;  // As from lasting_evidence().
  bool has_weather = false;
  std::map<int, Solution>
      without;  // The best one without each tested effect, and with no map at kMap.
  // Factors on the formal errors: the one that such planets usually need, the one that a jackknife
  // finds in these data, and the one that is applied to every error.
  double usual_widening = 1;
  std::optional<double> jackknife_widening;
  double widening = 1;
};

// `solutions` must have every effect. The climbs set out from the peaks of `earlier`, if it is
// given: a selection on nearly the same data.
Selection select_effects(const PlanetModel& model, const std::vector<Solution>& solutions,
                         int threads, const Selection* earlier = nullptr);

// The factor on the formal errors that a planet with the selection's effects usually needs, in the
// model's observations.
double usual_widening(const PlanetModel& model, const Selection& selection);

// The log of the solution's evidence over that of noise alone. Unlike the evidence itself, it can
// be compared between blocks that were reduced at different spin rates.
double gain_over_noise(const PlanetModel& model, const Solution& solution);

// With fewer blocks, a pattern that lasts cannot be told from weather.
inline constexpr int kBlocksToTellWeather = 3;

// The log of the solution's evidence over that of a planet on which no pattern lasts.
double lasting_evidence(const PlanetModel& model, const Solution& solution);

}  // namespace palemap
