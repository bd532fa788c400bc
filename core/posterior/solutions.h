#pragma once

#include <vector>

#include "palemap/core/posterior/planet_model.h"

// Finds the peaks of the evidence. Each has hyperparameters of its own, so that a wrong peak cannot
// make the right one look bad by the way in which it explains the data.
namespace palemap {

struct Solution {
  Hypothesis hypothesis;
  Peak peak;
  int orbit_cluster = 0;
  double log_prior = 0;  // Of that cluster.

  double log_evidence() const { return peak.log_evidence() + log_prior; }
};

// Climbs from a solution's peak under other features.
Solution climb(const PlanetModel& model, Solution from, const Features& features,
               double hopeless_below = -HUGE_VAL, int threads = 1);

// Whether two solutions have the same orbit cluster and count the same number of turns.
bool count_turns_alike(const PlanetModel& model, const Solution& a, const Solution& b);

// The peaks of the rough model, best first, for each of the orbits and the model's rate.
std::vector<Solution> rough_solutions(const PlanetModel& model,
                                      const std::vector<WeightedOrbitPrior>& orbits, int threads);

// The peaks of the rough model that may beat `given`, which is one under another orbit or rate.
// Best first. Without `anywhere`, only the peak nearest to the given one is looked for.
std::vector<Solution> rival_solutions(const PlanetModel& model, const Solution& given,
                                      bool anywhere, int threads);

// Climbs on with these features from each of the solutions that may still matter. Best first.
std::vector<Solution> refined(const PlanetModel& model, const std::vector<Solution>& solutions,
                              const Features& features, int threads);

// Adds the peaks that the rough model hides on a planet with weather or strong seasons, from a scan
// with the whole model. `solutions` must have every feature. Best first.
std::vector<Solution> with_hidden_peaks(const PlanetModel& model, std::vector<Solution> solutions,
                                        int threads);

// Climbs from the best solution's traits at each of these axes. Returns the solutions with the new
// peaks, best first, if any of those lies less than `depth` below the best so far, in the log.
std::optional<std::vector<Solution>> with_peaks_near(const PlanetModel& model,
                                                     std::vector<Solution> solutions,
                                                     const std::vector<Axis>& axes, double depth,
                                                     int threads);

// The log of the solution's evidence over that of noise alone. Unlike the evidence itself, it can
// be compared between blocks that were reduced at different spin rates.
double gain_over_noise(const PlanetModel& model, const Solution& solution);

// The log of the solution's evidence over that of a planet on which no pattern lasts.
double ground_evidence(const PlanetModel& model, const Solution& solution);

// The natural log of the evidence with a feature over that without.
struct FeatureEvidence {
  double optics = 0;
  double glint = 0;
  double seasons = 0;
  double ground = 0;
};

struct Selection {
  std::vector<Solution> solutions;  // Best first, without the features that the data reject.
  Solution fullest;                 // The best one, with every feature.
  FeatureEvidence evidence;
  bool has_weather = false;
  std::vector<Solution> without;  // The best one, without each feature in turn.
};

// `solutions` must have every feature. The climbs set out from the peaks of `earlier`, if it is
// given: a selection on nearly the same data.
Selection select_features(const PlanetModel& model, const std::vector<Solution>& solutions,
                          int threads, const Selection* earlier = nullptr);

}  // namespace palemap
