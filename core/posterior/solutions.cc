#include "palemap/core/posterior/solutions.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/posterior/peak_scan.h"

namespace palemap {
namespace {

constexpr std::size_t kStarts = 6;
constexpr std::size_t kStartsOverRates = 24;
constexpr std::size_t kMostRefined = 16;
// How far below the best a peak may lie, in the log, and still be climbed or kept. The rough model
// lacks the air and the glint, so it can misjudge a peak by tens.
constexpr double kRoughDepth = 40;
constexpr double kKeptDepth = 14;
// A feature is left out when the evidence is this much higher without it.
constexpr double kRejection = 2;
constexpr double kFairWeather = 0.4;
constexpr Features kWeatherAlone{.ground = false, .glint = false, .seasons = false};

bool same_peak(const PlanetModel& model, const Solution& a, const Solution& b) {
  if (!count_turns_alike(model, a, b)) return false;
  const double separation = separation_deg(a.peak.at.axis, b.peak.at.axis);
  if (separation < 2) return true;
  const Eigen::Vector2d step = step_between(a.peak.at.axis, b.peak.at.axis);
  return separation < 30 && step.dot(Cholesky(a.peak.axis_covariance).solve(step).col(0)) < 2;
}

std::vector<Solution> distinct(const PlanetModel& model, std::vector<Solution> solutions,
                               double depth) {
  std::ranges::stable_sort(solutions, std::greater(), &Solution::log_evidence);
  std::vector<Solution> kept;
  for (Solution& solution : solutions) {
    if (!kept.empty() && solution.log_evidence() < kept.front().log_evidence() - depth) break;
    const auto same = [&](const Solution& known) { return same_peak(model, known, solution); };
    if (std::ranges::none_of(kept, same)) kept.push_back(std::move(solution));
  }
  return kept;
}

// Edge-on, the axis at Θs + 180° fits exactly as well. On other orbits it is the usual rival, so a
// climb sets out from there too, with the guess at the optics that does best.
Solution mirror_image(const PlanetModel& model, Solution solution) {
  PlanetModel own = model.with(solution.hypothesis);
  Parameters image = solution.peak.at;
  image.axis.theta_s_deg = wrap_360(image.axis.theta_s_deg + 180);
  std::vector<Parameters> guesses = own.guesses_from(image);
  for (Parameters& guess : guesses) guess.x[own.rate_index()] = image.x[own.rate_index()];
  Evidence evidence(model.observations());
  std::vector<double> values;
  values.reserve(guesses.size());
  for (const Parameters& guess : guesses)
    values.push_back(evidence.evaluate(own.build(guess)).value_or(-HUGE_VAL));
  solution.peak.at = guesses[std::ranges::max_element(values) - values.begin()];
  return solution;
}

// The first is climbed alone, and tells the others when to give up.
std::vector<Solution> climb_all(const PlanetModel& model, std::vector<Solution> solutions,
                                const Features& features, double depth, int threads,
                                double floor = -HUGE_VAL) {
  solutions[0] = climb(model, solutions[0], features, floor);
  floor = std::max(floor, solutions[0].peak.log_density - depth);
  parallel_for(static_cast<int>(solutions.size()) - 1, threads, [&](int k, int) {
    solutions[k + 1] = climb(model, solutions[k + 1], features, floor);
  });
  std::erase_if(solutions, [](const Solution& s) { return s.peak.stop == PeakStop::kHopeless; });
  return distinct(model, std::move(solutions), depth);
}

}  // namespace

Solution climb(const PlanetModel& model, Solution from, const Features& features,
               double hopeless_below) {
  from.hypothesis.features = features;
  PlanetModel own = model.with(from.hypothesis);
  Evidence evidence(model.observations());
  PeakSearch search = own.search();
  search.hopeless_below = hopeless_below;
  if (features.rough) search.tolerance = 0.3;
  from.peak = find_peak(evidence, search, from.peak.at);
  return from;
}

bool count_turns_alike(const PlanetModel& model, const Solution& a, const Solution& b) {
  const int index = model.rate_index();
  const double difference =
      (a.peak.at.x[index] - b.peak.at.x[index]) * a.hypothesis.rate.error_per_day;
  return a.orbit_cluster == b.orbit_cluster &&
         std::abs(difference) * model.observations().span_days() < 0.4;
}

std::vector<Solution> rough_solutions(const PlanetModel& model,
                                      const std::vector<WeightedOrbitPrior>& orbits, int threads,
                                      double floor) {
  const Observations& observations = model.observations();
  const RatePrior& rate = model.hypothesis().rate;
  const bool many_rates = rate.reach_per_day * observations.span_days() > 0.5;
  std::vector<Solution> starts;
  std::optional<Parameters> tuned;
  for (int cluster = 0; cluster < std::ssize(orbits); ++cluster) {
    const Hypothesis hypothesis{orbits[cluster].prior, rate, kRoughFeatures};
    const PlanetModel rough = model.with(hypothesis);
    const Axis held = observations.target.planet.axis.value_or(Axis{});
    if (!tuned) {
      Solution first{hypothesis,
                     {.at = scan_for_peaks(rough, {rough.start(held)}, 1, threads).front()}};
      starts.push_back(climb(rough, first, kRoughFeatures));
      starts.back().log_prior = std::log(orbits[cluster].probability);
      tuned = starts.back().peak.at;
    }
    const std::vector<Parameters> guesses = rough.guesses_from(*tuned);
    for (Parameters& at :
         scan_for_peaks(rough, guesses, many_rates ? kStartsOverRates : kStarts, threads)) {
      starts.push_back(
          {hypothesis, {.at = std::move(at)}, cluster, std::log(orbits[cluster].probability)});
    }
  }
  std::vector<Solution> peaks =
      climb_all(model, std::move(starts), kRoughFeatures, kRoughDepth, threads, floor);
  if (peaks.empty() || !fits_axis(observations.target)) return peaks;
  const double lowest = std::max(floor, peaks.front().peak.log_density - kRoughDepth);
  const Solution mirror = climb(model, mirror_image(model, peaks.front()), kRoughFeatures, lowest);
  if (mirror.peak.stop != PeakStop::kHopeless) peaks.push_back(mirror);
  return distinct(model, std::move(peaks), kRoughDepth);
}

std::vector<Solution> refined(const PlanetModel& model, const std::vector<Solution>& solutions,
                              const Features& features, int threads) {
  const auto count = static_cast<std::ptrdiff_t>(std::min(solutions.size(), kMostRefined));
  return climb_all(model, {solutions.begin(), solutions.begin() + count}, features, kKeptDepth,
                   threads);
}

double gain_over_noise(const PlanetModel& model, const Solution& solution) {
  const Observations& observations = model.observations();
  const LinearModel noise{1, observations.orders, nullptr, {}, observations.noise};
  return solution.log_evidence() - Evidence(observations).evaluate(noise).value_or(HUGE_VAL);
}

double ground_evidence(const PlanetModel& model, const Solution& solution) {
  return solution.log_evidence() - climb(model, solution, kWeatherAlone).log_evidence();
}

Selection select_features(const PlanetModel& model, const std::vector<Solution>& solutions,
                          int threads) {
  const Solution& best = solutions.front();
  const std::array<Features, 4> variants{
      {{.glint = false}, {.seasons = false}, {.optics = false, .glint = false}, kWeatherAlone}};
  std::vector<Solution> without(variants.size(), best);
  parallel_for(static_cast<int>(variants.size()), threads,
               [&](int k, int) { without[k] = climb(model, best, variants[k]); });
  const auto lead = [&](int k) { return best.log_evidence() - without[k].log_evidence(); };
  Selection selection{solutions, best, {lead(2) - lead(0), lead(0), lead(1), lead(3)}};

  const FeatureEvidence& evidence = selection.evidence;
  // Clouds need air and do not follow Lambert's law, so a planet with weather keeps every feature.
  const Traits traits = model.with(best.hypothesis).traits(best.peak.at);
  if (traits.weather.norm() > kFairWeather * traits.ground[0].norm()) return selection;
  const bool plain = evidence.optics < -kRejection && lead(2) < -kRejection;
  const Features chosen{.optics = !plain,
                        .glint = !plain && evidence.glint > -kRejection,
                        .seasons = evidence.seasons > -kRejection};
  if (chosen == Features{}) return selection;
  selection.solutions.front() = without[plain ? 2 : chosen.glint ? 1 : 0];
  selection.solutions = refined(model, selection.solutions, chosen, threads);
  selection.evidence.ground =
      selection.solutions.front().log_evidence() - without[3].log_evidence();
  return selection;
}

}  // namespace palemap
