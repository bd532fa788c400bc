#include "palemap/core/posterior/search/selection.h"

#include "palemap/core/infra/parallel.h"
#include "palemap/core/posterior/gaussian/evidence.h"

namespace palemap {
namespace {

constexpr int kMap = Selection::kMap;
// Chance makes the jackknife this many times too large in one fit of ten. Eight equal groups and
// two angles give 14 degrees of freedom, and this is √(χ² / 14) at the 90th percentile.
constexpr double kJackknifeChance = 1.23;

// The effect is off, and so are those that need it.
Features without_effect(const PlanetModel& model, int effect) {
  const Effects& effects = model.effects();
  Features features;
  features.off[effect] = true;
  for (std::size_t e = effect + 1; e < effects.size(); ++e) {
    features.off[e] = !effects[e].needs.empty() && features.off[model.index_of(effects[e].needs)];
  }
  return features;
}

// The weather is still seen through the effects that others need, and rare noise stays.
Features weather_alone(const PlanetModel& model) {
  const Effects& effects = model.effects();
  Features features{.lasting = false};
  for (std::size_t e = 0; e < effects.size(); ++e) {
    features.off[e] = effects[e].use == Use::kTested &&
                      std::ranges::count(effects, effects[e].name, &Effect::needs) == 0;
  }
  return features;
}

// The jackknife scatters by a fifth, so it counts only with the lower end of its range.
void widen(const PlanetModel& model, int threads, Selection& selection) {
  const Solution& best = selection.solutions.front();
  const Observations& data = model.observations();
  selection.usual_widening = usual_widening(model, selection);
  selection.jackknife_widening = jackknife_widening(
      data, data.rows(), model.with(best.hypothesis).objective(), best.peak, threads);
  selection.widening = std::max(selection.usual_widening,
                                selection.jackknife_widening.value_or(0) / kJackknifeChance);
}

// The peak has already met its own tolerance, or has said that it did not.
void polish(const PlanetModel& model, Solution& solution, int threads) {
  const PeakStop stop = solution.peak.stop;
  solution.peak = find_peak(model.observations(), model.with(solution.hypothesis).objective(),
                            solution.peak.at, kSearch.polish, -HUGE_VAL, threads);
  if (solution.peak.stop != PeakStop::kConverged) solution.peak.stop = stop;
}

}  // namespace

double usual_widening(const PlanetModel& model, const Selection& selection) {
  const Effects& effects = model.effects();
  if (model.with(selection.solutions.front().hypothesis).is_plain()) return 1;
  double widening = 1;
  for (std::size_t e = 0; e < effects.size(); ++e) {
    if (!effects[e].widening) continue;
    const Support support{model.observations(), selection.log_bayes_factors[e],
                          selection.has_weather};
    widening = std::max(widening, effects[e].widening(support));
  }
  return widening;
}

double gain_over_noise(const PlanetModel& model, const Solution& solution) {
  const Observations& observations = model.observations();
  const LinearModel noise{1, observations.orders, nullptr, {}, observations.noise};
  return solution.log_evidence() - Evidence(observations).evaluate(noise).value_or(HUGE_VAL);
}

double lasting_evidence(const PlanetModel& model, const Solution& solution) {
  Features features = weather_alone(model);
  features.rough = solution.hypothesis.features.rough;
  return solution.log_evidence() - climb(model, solution, features).log_evidence();
}

Selection select_effects(const PlanetModel& model, const std::vector<Solution>& solutions,
                         int threads, const Selection* earlier) {
  const Effects& effects = model.effects();
  std::vector<int> tested;
  for (int e = 0; e < std::ssize(effects); ++e) {
    if (effects[e].use == Use::kTested || model.included()[e]) tested.push_back(e);
  }
  const Solution& best = solutions.front();
  Selection selection{solutions,
                      best,
                      model.included(),
                      std::vector<double>(effects.size()),
                      0,
                      has_weather(model, best)};
  std::map<int, Solution>& without = selection.without;
  std::vector<int> left_out = tested;
  left_out.push_back(kMap);
  for (const int e : left_out) without[e] = earlier ? earlier->without.at(e) : best;
  parallel_for(static_cast<int>(left_out.size()), threads, [&](int k, int) {
    const int e = left_out[k];
    const Features features = e == kMap ? weather_alone(model) : without_effect(model, e);
    without.at(e) = climb(model, without.at(e), features, -HUGE_VAL, threads);
  });

  // From the last effect back, so that each can be credited with what those that need it are not.
  Features chosen;
  const Solution* nearest = nullptr;
  std::ranges::reverse(tested);
  for (const int k : tested) {
    const EffectSet& off = without[k].hypothesis.features.off;
    const double lead = best.log_evidence() - without[k].log_evidence();
    double own = lead;
    for (std::size_t e = k + 1; e < effects.size(); ++e)
      own -= off[e] ? selection.log_bayes_factors[e] : 0;
    selection.log_bayes_factors[k] = own;
    // Clouds need air and do not follow Lambert's law, so a planet with weather keeps every effect.
    if (selection.has_weather || std::max(lead, own) >= -kSearch.rejection) continue;
    chosen.off |= off;
    if (!nearest || off.count() > nearest->hypothesis.features.off.count()) nearest = &without[k];
  }
  if (nearest) {
    const bool as_before = earlier && earlier->solutions.front().hypothesis.features == chosen;
    selection.solutions.front() = as_before ? earlier->solutions.front() : *nearest;
    selection.solutions = refined(model, selection.solutions, chosen, threads).peaks();
  }
  selection.lasting_evidence =
      selection.solutions.front().log_evidence() - without[kMap].log_evidence();
  polish(model, selection.solutions.front(), threads);
  widen(model, threads, selection);
  return selection;
}

}  // namespace palemap
