#include "palemap/core/posterior/search/solutions.h"

#include "palemap/core/geometry/coverage.h"

namespace palemap {
namespace {

bool has_many_rates(const PlanetModel& model) {
  return model.hypothesis().rate.reach_per_day * model.observations().span_days() > 0.5;
}

}  // namespace

Solution first_solution(const PlanetModel& model, int threads) {
  const Solution like{model.with(kRoughFeatures).hypothesis()};
  const Axis given = model.observations().target.planet.axis.value_or(Axis{});
  StartQueue queue(model, kRoughFeatures, threads);
  queue.push_scan(like, {model.start(given)}, 1);
  return queue.climb_all().at(0);
}

// The first solution has tuned the colours and the weather for the scans that follow.
std::vector<Solution> rough_solutions(const PlanetModel& model, const Solution& first,
                                      int threads) {
  const Observations& data = model.observations();
  const RatePrior& rate = model.hypothesis().rate;
  const std::vector<WeightedOrbitPrior> orbits = orbit_priors(data.target);
  StartQueue queue(model, kRoughFeatures, threads);
  for (int cluster = 0; cluster < std::ssize(orbits); ++cluster) {
    const Solution like{{orbits[cluster].prior, rate, kRoughFeatures},
                        {},
                        cluster,
                        std::log(orbits[cluster].probability)};
    const PlanetModel rough = model.with(like.hypothesis);
    if (cluster == 0) {
      Solution known = like;
      known.peak = first.peak;
      queue.push(known);
      queue.climb_all();
    }
    queue.push_scan(like, rough.guesses_from(queue.peaks().front().peak.at),
                    kSearch.rough.scan_starts);
  }
  // A climb from the best peak's own parameters is short, so many more counts can be tried.
  const Solution best = queue.climb_all().front();
  if (has_many_rates(model)) {
    queue.push_scan(best, {best.peak.at}, kSearch.starts_over_rates);
    queue.climb_all();
    queue.push_rivals();
    queue.push_reversed();
    queue.climb_all();
  }
  queue.push_mirrors();
  return queue.climb_all();
}

std::vector<Solution> rough_solutions(const PlanetModel& model, int threads) {
  return rough_solutions(model, first_solution(model, threads), threads);
}

std::vector<Solution> rival_solutions(const PlanetModel& model, const Solution& given,
                                      bool anywhere, int threads) {
  const PlanetModel rough = model.with(kRoughFeatures);
  Solution same{rough.hypothesis(), {.at = rough.start(given.peak.at.axis)}};
  std::copy_n(given.peak.at.x.begin(), model.rate_index() + 1, same.peak.at.x.begin());
  StartQueue queue(rough, kRoughFeatures, threads, anywhere ? given.peak.log_density : -HUGE_VAL);
  queue.push(same);
  if (anywhere) queue.push_scan(same, rough.guesses_from(same.peak.at), kSearch.starts_for_rival);
  const std::vector<Solution>& peaks = queue.climb_all();
  if (anywhere && !peaks.empty() && peaks.front().log_evidence() >= given.log_evidence())
    queue.push_mirrors();
  return queue.climb_all();
}

StartQueue refined(const PlanetModel& model, const std::vector<Solution>& solutions,
                   const Features& features, int threads) {
  StartQueue queue(model, features, threads);
  for (std::size_t k = 0; k < std::min(solutions.size(), kSearch.most_refined); ++k)
    queue.push(solutions[k]);
  queue.climb_all();
  return queue;
}

// Under weather or seasons one axis has several peaks, which share the light differently among the
// effects. New data change their order, so this also sets out as a whole search does.
StartQueue followed(const PlanetModel& model, const Solution& earlier, int threads) {
  std::vector<Solution> starts{earlier};
  if (may_hide_peaks(model, earlier)) {
    Solution afresh = earlier;
    const Parameters first = model.start(earlier.peak.at.axis);
    std::copy_n(first.x.begin(), model.rate_index(), afresh.peak.at.x.begin());
    starts.push_back(climb(model, afresh, kRoughFeatures, -HUGE_VAL, threads));
  }
  return refined(model, starts, {}, threads);
}

// Clouds with the colours of the fixed map can pass for the model's own error. That matters most
// where the turns are not counted, since each count has its rival axes.
bool has_weather(const PlanetModel& model, const Solution& solution) {
  const PlanetModel own = model.with(solution.hypothesis);
  const Scene scene = own.scene(solution.peak.at);
  const bool counts_turns = scene.data.target.geometry == Geometry::kOrbit && has_many_rates(own);
  return scene.weather_strength > kSearch.strong_weather ||
         (counts_turns && scene.excess > kSearch.cloudy_excess);
}

bool has_strong_seasons(const PlanetModel& model, const Solution& solution) {
  return model.with(solution.hypothesis).scene(solution.peak.at).season_strength >
         kSearch.strong_seasons;
}

bool may_hide_peaks(const PlanetModel& model, const Solution& solution) {
  return fits_axis(model.observations().target) &&
         (has_weather(model, solution) || has_strong_seasons(model, solution));
}

void add_hidden_peaks(const PlanetModel& model, StartQueue& queue) {
  Solution best = queue.peaks().front();
  const PlanetModel own = model.with(best.hypothesis);
  const bool cloudy = has_weather(model, best);
  if (!may_hide_peaks(model, best)) return;
  const std::vector<Parameters> guesses = own.guesses_from(best.peak.at, !cloudy);
  queue.push_scan(best, guesses, kSearch.full.scan_starts);
  if (!cloudy) {
    // Winter can be fitted in several ways, each with an axis of its own, and a scan shows only
    // one.
    std::copy_n(guesses.front().x.begin(), model.rate_index(), best.peak.at.x.begin());
    queue.push_ring(best);
  }
  queue.climb_all();
  queue.push_mirrors();
  if (has_many_rates(model)) {
    queue.push_reversed();
    queue.push_slipped();
  }
  queue.climb_all();
}

}  // namespace palemap
