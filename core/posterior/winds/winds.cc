#include "palemap/core/posterior/winds/winds.h"

#include "palemap/core/forward/lambert.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"

namespace palemap {
namespace {

// The formal error holds the axis, and takes the deck to lie on the ground. docs/benchmarks.md
// has the coverage that this factor on it gives.
constexpr double kWidening = 2;

bool has_ground(const Inference& inference) {
  return inference.shortfall.empty() && inference.selection.lasting_evidence >= kDetection;
}

// Which of the two periods is the ground's, and why.
std::string why_ground(const GroundAndDeck& planet, double ground_hours) {
  const Target& target = planet.ground.observations->target;
  const RateTrial& deck = planet.deck->trial();
  const bool greyer = colourfulness(deck.model(), deck.best().peak.at) <
                      colourfulness(planet.ground.model, planet.ground.best().peak.at);
  const std::string ground =
      " The period of " + show(ground_hours, 5) + " h is taken for the ground's ";
  if (target.bands.size() == 1) {
    return target.planet.spin_period_search_hours
               ? ground +
                     "because its pattern is the stronger; one band cannot tell cloud from ground."
               : "";
  }
  if (!greyer)
    return ground + "although its pattern is the greyer, as clouds are. The two may be swapped.";
  return target.planet.spin_period_search_hours
             ? ground + "because the other pattern is the greyer, as clouds are."
             : "";
}

}  // namespace

GroundAndDeck infer_with_deck(const Target& target, const Series& series, const Effects& effects,
                              const InferenceSettings& settings) {
  Inference first = infer(target, series, effects, settings);
  if (!has_ground(first)) return {std::move(first)};
  const auto rough = find_deck(first.model, first.best().peak.at, series, settings.threads);
  if (!rough) return {std::move(first)};
  const Series clear = rough->curve().taken_from(series);
  Inference ground = infer(target, clear, effects, {settings.rate, settings.threads});
  if (!has_ground(ground)) return {std::move(first)};
  const Parameters& at = ground.best().peak.at;
  auto deck = std::make_unique<const Deck>(ground.model, at,
                                           LightCurve(ground.model, at, clear).taken_from(series),
                                           rough->rate().turns_per_day, settings.threads);
  return {std::move(ground), std::move(deck)};
}

Winds winds_of(const GroundAndDeck& planet) {
  const Inference& ground = planet.ground;
  const Target& target = ground.observations->target;
  if (!can_show_deck(target)) {
    return {
        .summary =
            "A deck of cloud is looked for only in calibrated fluxes from a planet with an orbit."};
  }
  if (!planet.deck)
    return {.summary = "No lasting deck of cloud with a period of its own is detected."};
  const std::vector<TurnCount> counts = planet.deck->trial().counts(kWidening);
  const double rate = counts.front().turns_per_day;
  double weights = 0, variance = 0;
  for (const TurnCount& count : counts) {
    const double weight = std::exp(count.log_weight - counts.front().log_weight);
    weights += weight;
    variance += weight * (square(count.error_per_day) + square(count.turns_per_day - rate));
  }
  const double error = std::sqrt(variance / weights);
  const double hours = 24 / rate, error_hours = hours * error / rate;
  Winds winds{true,
              "A lasting deck of cloud turns in " + measured_text(hours, error_hours, 1) + " h",
              hours, error_hours};
  const double ground_rate = ground.model.turns_per_day(ground.best().peak.at);
  if (target.planet.radius_earth) {
    const double per_turn = 2 * kPi * 1000 * kEarthRadiusKm * *target.planet.radius_earth / 86400;
    const double speed = per_turn * (rate - ground_rate);
    winds.speed_m_per_s = speed;
    winds.speed_error_m_per_s = per_turn * error;
    winds.summary += ", which is a wind of " + show(std::abs(speed), 3) + " m/s to the " +
                     (speed > 0 ? "east" : "west") + " at the equator";
  }
  winds.summary += "." + why_ground(planet, 24 / ground_rate);
  return winds;
}

}  // namespace palemap
