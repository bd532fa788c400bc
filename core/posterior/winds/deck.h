#pragma once

#include "palemap/core/posterior/report/light_curve.h"
#include "palemap/core/posterior/search/rate_trial.h"

// A deck of cloud that keeps its shape, and turns about the planet's axis at a rate of its own. It
// is a second planet's light, and is fitted as one, to what the ground's model leaves.
namespace palemap {

class Deck {
 public:
  // The deck near this rate, above the ground that has the parameters `at`.
  Deck(const PlanetModel& ground, const Parameters& at, Series residuals, double turns_per_day,
       int threads);
  Deck(const Deck&) = delete;
  Deck& operator=(const Deck&) = delete;
  ~Deck() = default;

  const RateTrial& trial() const { return trial_; }
  const LightCurve& curve() const { return curve_; }
  TurnCount rate() const { return trial_.counts(1).front(); }

 private:
  Series residuals_;
  RateTrial trial_;
  LightCurve curve_;
};

// Whether the geometry and the fluxes can show a deck at all.
bool can_show_deck(const Target& target);

// The deck in a series, above the ground that was fitted to it. Null if no second pattern lasts.
std::unique_ptr<const Deck> find_deck(const PlanetModel& ground, const Parameters& at,
                                      const Series& series, int threads);

// How far a pattern is from grey: the share of its variance that is not common to all the bands.
double colourfulness(const PlanetModel& model, const Parameters& at);

}  // namespace palemap
