#include "palemap/core/posterior/search/inference.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/search/convex_body.h"
#include "palemap/core/posterior/search/rare_effects.h"
#include "palemap/core/solver/axis_search.h"

namespace palemap {
namespace {

// The highest point of the map of the axes, if it lies above every peak.
std::optional<Solution> point_above_peaks(const Inference& inference) {
  const std::vector<AxisSample>& samples = inference.axis.samples;
  if (samples.empty()) return std::nullopt;
  const auto top = std::ranges::max_element(samples, {}, &AxisSample::log_density);
  for (const Solution& s : inference.selection.solutions) {
    if (s.peak.log_density + s.peak.log_volume + s.log_prior >
        top->log_density * square(inference.selection.widening) - kSearch.above_peaks) {
      return std::nullopt;
    }
  }
  Solution start = inference.selection.solutions[inference.axis.solution_of[top - samples.begin()]];
  start.peak.at.axis = top->axis;
  return start;
}

// Climbs from what the map of the axes shows besides the known peaks. Returns whether that has
// found a peak that matters.
bool climb_from_map(const Inference& inference, StartQueue& queue) {
  const std::vector<Solution> known = queue.peaks();
  if (const std::optional<Solution> above = point_above_peaks(inference)) queue.push(*above);
  const AxisSurface& surface = inference.axis.surface;
  if (surface.delta_chi2.empty()) return false;
  std::size_t bumps = 0;
  for (const auto& minimum : local_minima(surface, known.size() + kSearch.most_bumps)) {
    const auto is_near = [&](const Solution& peak) {
      return separation_deg(minimum.axis, peak.peak.at.axis) < kSearch.known_deg;
    };
    if (minimum.value < kSearch.bump_delta_chi2 && std::ranges::none_of(known, is_near) &&
        bumps++ < kSearch.most_bumps) {
      queue.push(known.front(), minimum.axis);
    }
  }
  const double best = known.front().log_evidence();
  return std::ranges::any_of(queue.climb_all(), [&](const Solution& found) {
    const auto same = [&](const Solution& old) { return same_peak(inference.model, old, found); };
    return found.log_evidence() > best + kSearch.above_peaks ||
           (found.log_evidence() > best - kNegligiblePeak * square(inference.selection.widening) &&
            std::ranges::none_of(known, same));
  });
}

// Chooses the effects for the queue's peaks, and maps the axes.
void settle(const Series& series, const StartQueue& queue, const Selection* earlier, int threads,
            Inference& inference) {
  inference.selection = select_effects(inference.model, queue.peaks(), threads, earlier);
  if (!fits_axis(inference.observations->target)) return;
  if (inference.shortfall.empty())
    weigh_as_convex_bodies(inference.model, series, inference.selection, threads);
  inference.axis = axis_posterior(
      inference.model, inference.selection.solutions, inference.selection.widening,
      inference.shortfall.empty() ? kSearch.map_evaluations : kSearch.map_evaluations_if_hopeless,
      threads);
}

void note_gains(const RareTrials& trials, Selection& selection) {
  for (std::size_t e = 0; e < trials.gains.size(); ++e)
    selection.log_bayes_factors[e] += trials.gains[e];
}

// Whether the earlier selection's peak is still the one, with no further effect.
bool follow(const Series& series, const Selection& earlier, int threads, Inference& inference) {
  const PlanetModel bare = inference.model;
  inference.model = bare.including(earlier.included);
  const StartQueue queue = followed(inference.model, earlier.fullest, threads);
  settle(series, queue, &earlier, threads, inference);
  if (!inference.shortfall.empty()) return true;
  const RareTrials trials = try_rare_effects(inference.model, queue.peaks().front(), threads);
  note_gains(trials, inference.selection);
  if (trials.taken.none() && !point_above_peaks(inference)) return true;
  inference.model = bare;
  return false;
}

// A search with the effects that the model has, which also sets out from `known`.
StartQueue peaks_of(const std::vector<Solution>& known, int threads, Inference& inference) {
  const bool hopeless = !inference.shortfall.empty();
  inference.rough = rough_solutions(inference.model, threads);
  std::vector<Solution> starts = known;
  starts.insert(starts.end(), inference.rough.begin(),
                hopeless ? inference.rough.begin() + 1 : inference.rough.end());
  return refined(inference.model, starts, {}, threads);
}

// Tries the rare effects at the best peak. The hidden peaks are costly, so they are looked for only
// if no effect calls for a new search.
RareTrials complete(const Inference& inference, StartQueue& queue, int threads) {
  const PlanetModel& model = inference.model;
  const Solution first = queue.peaks().front();
  RareTrials trials = try_rare_effects(model, first, threads);
  // A hidden peak of the seasons may explain a small gain without the effect.
  const bool in_doubt =
      has_strong_seasons(model, first) && std::ranges::max(trials.gains) < kSearch.idle_gain;
  if (trials.taken.any() && !in_doubt) return trials;
  add_hidden_peaks(model, queue);
  const Solution& best = queue.peaks().front();
  const bool as_before = same_peak(model, first, best) &&
                         best.log_evidence() < first.log_evidence() + kSearch.above_peaks;
  if (!as_before) trials = try_rare_effects(model, best, threads);
  if (trials.taken.any() || !may_hide_peaks(model, best)) return trials;
  const RareTrials elsewhere = try_rivals_elsewhere(model, inference.rough, best, threads);
  return elsewhere.taken.any() ? elsewhere : trials;
}

SearchStop climb_and_map(const Series& series, StartQueue& queue, int threads,
                         Inference& inference) {
  for (int round = 1;; ++round) {
    settle(series, queue, nullptr, threads, inference);
    if (!inference.shortfall.empty()) return SearchStop::kHopeless;
    if (!climb_from_map(inference, queue)) return SearchStop::kNothingNew;
    if (round < kSearch.most_rounds) continue;
    settle(series, queue, nullptr, threads, inference);
    return SearchStop::kOutOfRounds;
  }
}

SearchStop search(const Series& series, const InferenceSettings& settings, Inference& inference) {
  const int threads = settings.threads;
  const Selection* earlier = settings.earlier;
  if (earlier && settings.earlier_colours == inference.observations->colours() &&
      settings.earlier_sources == inference.observations->blocks.sources &&
      follow(series, *earlier, threads, inference)) {
    return SearchStop::kFollowed;
  }
  for (std::vector<Solution> known;;) {
    StartQueue queue = peaks_of(known, threads, inference);
    const RareTrials trials =
        inference.shortfall.empty() ? complete(inference, queue, threads) : RareTrials();
    if (trials.taken.none()) {
      const SearchStop stop = climb_and_map(series, queue, threads, inference);
      note_gains(trials, inference.selection);
      return stop;
    }
    inference.model = inference.model.including(trials.taken);
    known = {trials.peak};
  }
}

}  // namespace

std::string shortfall_of(const Target& target, const Series& series) {
  if (target.geometry == Geometry::kVectors) {
    return coverage_shortfall(target, series.days, series.directions, kLeastArcDeg);
  }
  // Samples that are closer together than this add nothing to the arc.
  const double step = target.orbit.period_days / 2000;
  std::vector<double> times;
  for (const double days : series.days) {
    if (times.empty() || target.epoch + days > times.back() + step)
      times.push_back(target.epoch + days);
  }
  return coverage_shortfall(target, times, kLeastArcDeg);
}

Inference infer(const Target& target, const Series& series, const Effects& effects,
                const InferenceSettings& settings) {
  auto observations =
      std::make_unique<const Observations>(observe(target, series, turns_per_day_of(target)));
  const PlanetModel model(*observations, effects, settings.rate);
  Inference inference{std::move(observations), model, {}, {}, {}, shortfall_of(target, series)};
  inference.stop = search(series, settings, inference);
  inference.model = inference.model.with(inference.best().hypothesis);
  return inference;
}

}  // namespace palemap
