#include "palemap/core/posterior/search/inference.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/search/convex_body.h"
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

SearchStop search(const Series& series, const InferenceSettings& settings, Inference& inference) {
  const PlanetModel& model = inference.model;
  const int threads = settings.threads;
  const bool hopeless = !inference.shortfall.empty();
  if (settings.earlier && settings.earlier_colours == model.observations().colours()) {
    settle(series, refined(model, {settings.earlier->fullest}, {}, threads), settings.earlier,
           threads, inference);
    if (hopeless || !point_above_peaks(inference)) return SearchStop::kFollowed;
  }
  inference.rough = rough_solutions(model, threads);
  StartQueue queue = refined(
      model, hopeless ? std::vector{inference.rough.front()} : inference.rough, {}, threads);
  if (!hopeless) add_hidden_peaks(model, queue);
  for (int round = 1;; ++round) {
    settle(series, queue, nullptr, threads, inference);
    if (hopeless) return SearchStop::kHopeless;
    if (!climb_from_map(inference, queue)) return SearchStop::kNothingNew;
    if (round < kSearch.most_rounds) continue;
    settle(series, queue, nullptr, threads, inference);
    return SearchStop::kOutOfRounds;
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
  inference.model = model.with(inference.best().hypothesis);
  return inference;
}

}  // namespace palemap
