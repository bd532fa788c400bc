#include "palemap/core/posterior/search/rare_effects.h"

#include "palemap/core/infra/parallel.h"
#include "palemap/core/posterior/gaussian/evidence.h"

namespace palemap {
namespace {

constexpr double kScannedSigmas = 2;
constexpr double kLeadOverRival = 3;  // The log of odds of 20 to 1.

bool can_be_added(const PlanetModel& model, int effect) {
  const Use use = model.effects()[effect].use;
  return (use == Use::kRare || use == Use::kRival) && !model.included()[effect] &&
         model.first_parameter(effect + 1) > model.first_parameter(effect);
}

// The peak that is reached from `from` with one more effect. The climb gives up if it seems unable
// to come near the evidence of `to_beat`.
Solution climb_with(const PlanetModel& model, int effect, Solution from, const Solution& to_beat,
                    int threads = 1) {
  const PlanetModel wider = model.including(EffectSet().set(effect)).with(from.hypothesis);
  Evidence evidence(model.observations());
  for (int index = model.first_parameter(effect); index < model.first_parameter(effect + 1);
       ++index) {
    const int count = model.starts()[index].scanned;
    if (count == 0) continue;
    std::vector<Parameters> tried(count, from.peak.at);
    for (int k = 0; k < count; ++k)
      tried[k].x[index] = kScannedSigmas * (2.0 * k / (count - 1) - 1);
    std::vector<double> values(count);
    std::ranges::transform(tried, values.begin(), [&](const Parameters& at) {
      return evidence.evaluate(wider.build(at)).value_or(-HUGE_VAL);
    });
    from.peak.at = tried[std::ranges::max_element(values) - values.begin()];
  }
  const double floor = from.peak.log_density + to_beat.log_evidence() - from.log_evidence();
  return climb(wider, from, from.hypothesis.features, floor + kSearch.rare_gain, threads);
}

// How much a rare effect can gain from the faults of the seasons' model alone.
double idle_gain(const PlanetModel& model, int effect, const Solution& best) {
  const Effect& rare = model.effects()[effect];
  const bool mimics = rare.use == Use::kRare && !rare.rival_of.empty();
  return mimics && has_strong_seasons(model, best) ? kSearch.idle_gain : 0;
}

double gain_over(const PlanetModel& model, int effect, const Solution& with, const Solution& best) {
  const double gain = with.log_evidence() - best.log_evidence();
  return std::min(gain, std::max(0.0, gain - idle_gain(model, effect, best)));
}

// Climbs with an effect as in `fullest`, and with its rival `e` as in `rival`.
Solution with_both(const PlanetModel& model, Solution fullest, int effect, const Solution& rival,
                   int e) {
  for (int index = model.first_parameter(e); index < model.first_parameter(e + 1); ++index)
    fullest.peak.at.x[index] = rival.peak.at.x[index];
  Features features = rival.hypothesis.features;
  features.off[effect] = false;
  return climb(model.including(EffectSet().set(e)), std::move(fullest), features);
}

}  // namespace

RareTrials try_rare_effects(const PlanetModel& model, const Solution& best, int threads) {
  const int count = static_cast<int>(model.effects().size());
  RareTrials trials{std::vector<double>(count)};
  std::vector<Solution> peaks(count);
  parallel_for(count, threads, [&](int e, int) {
    if (model.effects()[e].use != Use::kRare || !can_be_added(model, e)) return;
    peaks[e] = climb_with(model, e, best, best, threads);
    const auto is_credible = model.effects()[e].is_credible;
    if (is_credible && !is_credible(model.with(best.hypothesis).scene(peaks[e].peak.at))) return;
    trials.gains[e] = gain_over(model, e, peaks[e], best);
  });
  const auto most = std::ranges::max_element(trials.gains) - trials.gains.begin();
  trials.taken[most] = trials.gains[most] > kSearch.rare_gain;
  trials.peak = peaks[most];
  return trials;
}

RareTrials try_rivals_elsewhere(const PlanetModel& model, const std::vector<Solution>& rough,
                                const Solution& best, int threads) {
  const int count = static_cast<int>(model.effects().size());
  RareTrials trials{std::vector<double>(count)};
  for (int e = 0; e < count && trials.taken.none(); ++e) {
    const Effect& effect = model.effects()[e];
    if (effect.use != Use::kRare || effect.rival_of.empty() || !can_be_added(model, e)) continue;
    std::vector<Solution> peaks(std::min(rough.size(), kSearch.rough.scan_starts));
    parallel_for(static_cast<int>(peaks.size()), threads, [&](int k, int) {
      peaks[k] = climb_with(model, e, rough[k], rough.front(), threads);
    });
    const Solution& top = *std::ranges::max_element(peaks, {}, &Solution::log_evidence);
    if (top.log_evidence() < rough.front().log_evidence() + kSearch.idle_gain + kSearch.rare_gain)
      continue;
    trials.peak =
        climb(model.including(EffectSet().set(e)), top, {}, best.peak.log_density, threads);
    trials.taken[e] = gain_over(model, e, trials.peak, best) > kSearch.rare_gain;
  }
  return trials;
}

bool survives_rivals(const PlanetModel& model, const Selection& selection, int effect) {
  const Effects& effects = model.effects();
  const Solution& fullest = selection.fullest;
  for (int e = 0; e < std::ssize(effects); ++e) {
    const std::vector<std::string_view>& mimicked = effects[e].rival_of;
    if (std::ranges::count(mimicked, effects[effect].name) == 0 || !can_be_added(model, e))
      continue;
    Solution rival = selection.without.at(effect);
    for (const std::string_view name : mimicked)
      rival.hypothesis.features.off[model.index_of(name)] = true;
    rival = climb_with(model, e, rival, fullest);
    const double lead = fullest.log_evidence() - rival.log_evidence();
    if (lead + idle_gain(model, e, fullest) > kDetection) continue;
    // The model has each effect only roughly, so a rival may fit as well where the effect is real.
    // The effect must then add something to the rival.
    const Solution both = with_both(model, fullest, effect, rival, e);
    if (both.log_evidence() < rival.log_evidence() + kLeadOverRival) return false;
  }
  return true;
}

double log_bayes_factor_beside(const PlanetModel& model, const Selection& selection, int effect,
                               int rival) {
  const Solution &with = selection.fullest, &without = selection.without.at(effect);
  const Solution instead = climb_with(model, rival, without, without);
  if (instead.log_evidence() <= without.log_evidence()) return selection.log_bayes_factors[effect];
  const Solution both = with_both(model, with, effect, instead, rival);
  return std::max(with.log_evidence(), both.log_evidence()) - instead.log_evidence();
}

}  // namespace palemap
