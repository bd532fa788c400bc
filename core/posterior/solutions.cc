#include "palemap/core/posterior/solutions.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/posterior/peak_scan.h"

namespace palemap {
namespace {

constexpr std::size_t kStarts = 6;
constexpr std::size_t kStartsOverRates = 24;
constexpr std::size_t kStartsForRival = 4;
constexpr std::size_t kMostRefined = 16;
// How far below the best a peak may lie, in the log, and still be climbed or kept. The rough model
// lacks the air and the glint, so it can misjudge a peak by tens.
constexpr double kRoughDepth = 40;
constexpr double kKeptDepth = 14;
// A feature is left out when the evidence is this much higher without it.
constexpr double kRejection = 2;
// The weather and the seasons that count as strong, over the fixed map.
constexpr double kFairWeather = 0.4;
constexpr double kMildSeasons = 0.2;
// The x at which a scan's seasons are half as strong as the fixed map.
constexpr double kScanSeasons = 1.2;
constexpr std::size_t kHiddenStarts = 4;
constexpr int kMirrored = 3;
// A start this close to a known peak would only climb to that.
constexpr double kKnownDeg = 12;
// Climbs also set out this far to each side of a peak with seasons. Anything from 15° to 30° does.
constexpr double kAsideDeg = 25;
// The quoted peak is climbed until it is within about √(2 × this) standard deviations of the top.
constexpr double kFineTolerance = 0.003;
constexpr int kFineSteps = 8;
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

// Climbs all but the first `done`, and keeps the distinct peaks that did not give up.
std::vector<Solution> climb_rest(const PlanetModel& model, std::vector<Solution> solutions,
                                 int done, const Features& features, double floor, double depth,
                                 int threads) {
  parallel_for(static_cast<int>(solutions.size()) - done, threads, [&](int k, int) {
    solutions[done + k] = climb(model, solutions[done + k], features, floor, threads);
  });
  std::erase_if(solutions, [](const Solution& s) { return s.peak.stop == PeakStop::kHopeless; });
  return distinct(model, std::move(solutions), depth);
}

std::vector<Solution> with_mirror(const PlanetModel& model, std::vector<Solution> peaks,
                                  int threads) {
  if (peaks.empty() || !fits_axis(model.observations().target)) return peaks;
  const double floor = peaks.front().peak.log_density - kRoughDepth;
  const Solution mirror =
      climb(model, mirror_image(model, peaks.front()), kRoughFeatures, floor, threads);
  if (mirror.peak.stop != PeakStop::kHopeless) peaks.push_back(mirror);
  return distinct(model, std::move(peaks), kRoughDepth);
}

void polish(const PlanetModel& model, Solution& solution, int threads) {
  Evidence evidence(model.observations());
  PeakSearch search = model.with(solution.hypothesis).search();
  search.threads = threads;
  search.tolerance = kFineTolerance;
  search.most_steps = kFineSteps;
  // The peak has already met its own tolerance, or has said that it did not.
  const PeakStop stop = solution.peak.stop;
  solution.peak = find_peak(evidence, search, solution.peak.at);
  solution.peak.stop = stop;
}

bool has_weather(const Traits& traits) {
  return traits.weather.norm() > kFairWeather * traits.ground[0].norm();
}

bool has_strong_seasons(const Traits& traits) {
  return std::max({traits.winter[0].norm(), traits.winter[1].norm(), traits.seasons[0].norm()}) >
         kMildSeasons * traits.ground[0].norm();
}

// Winter can be fitted in several ways, each with an axis of its own, and a scan shows only one.
// So these start afresh from `guess`, at the solution's axis and all round it.
void add_fresh_starts(const PlanetModel& model, Solution solution, Parameters guess,
                      std::vector<Solution>& starts) {
  const Axis centre = solution.peak.at.axis;
  std::copy(solution.peak.at.x.begin() + model.rate_index(), solution.peak.at.x.end(),
            guess.x.begin() + model.rate_index());
  solution.peak.at = std::move(guess);
  for (const Eigen::Vector2d& way : {Eigen::Vector2d(0, 0), {1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
    solution.peak.at.axis = moved_axis(centre, radians(kAsideDeg) * way);
    starts.push_back(solution);
  }
}

Features features_to_keep(const FeatureEvidence& evidence) {
  const bool plain =
      evidence.optics < -kRejection && evidence.optics + evidence.glint < -kRejection;
  return {.optics = !plain,
          .glint = !plain && evidence.glint > -kRejection,
          .seasons = evidence.seasons > -kRejection};
}

}  // namespace

Solution climb(const PlanetModel& model, Solution from, const Features& features,
               double hopeless_below, int threads) {
  from.hypothesis.features = features;
  Evidence evidence(model.observations());
  PeakSearch search = model.with(from.hypothesis).search();
  search.threads = threads;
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
                                      const std::vector<WeightedOrbitPrior>& orbits, int threads) {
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
      starts.push_back(climb(rough, first, kRoughFeatures, -HUGE_VAL, threads));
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
  const double floor = starts.front().peak.log_density - kRoughDepth;
  return with_mirror(
      model, climb_rest(model, std::move(starts), 1, kRoughFeatures, floor, kRoughDepth, threads),
      threads);
}

std::vector<Solution> rival_solutions(const PlanetModel& model, const Solution& given,
                                      bool anywhere, int threads) {
  const PlanetModel rough = model.with(kRoughFeatures);
  Solution same{rough.hypothesis(), {.at = rough.start(given.peak.at.axis)}};
  std::copy_n(given.peak.at.x.begin(), model.rate_index() + 1, same.peak.at.x.begin());
  std::vector<Solution> starts{same};
  if (!anywhere) return {climb(rough, same, kRoughFeatures, -HUGE_VAL, threads)};
  for (Parameters& at :
       scan_for_peaks(rough, rough.guesses_from(same.peak.at), kStartsForRival, threads)) {
    starts.push_back({rough.hypothesis(), {.at = std::move(at)}});
  }
  const double floor = given.peak.log_density;
  std::vector<Solution> peaks =
      climb_rest(rough, std::move(starts), 0, kRoughFeatures, floor, kRoughDepth, threads);
  if (peaks.empty() || peaks.front().log_evidence() < given.log_evidence()) return peaks;
  return with_mirror(rough, std::move(peaks), threads);
}

// The first is climbed alone, and tells the others when to give up.
std::vector<Solution> refined(const PlanetModel& model, const std::vector<Solution>& solutions,
                              const Features& features, int threads) {
  const auto count = static_cast<std::ptrdiff_t>(std::min(solutions.size(), kMostRefined));
  std::vector<Solution> starts(solutions.begin(), solutions.begin() + count);
  starts[0] = climb(model, starts[0], features, -HUGE_VAL, threads);
  const double floor = starts[0].peak.log_density - kKeptDepth;
  return climb_rest(model, std::move(starts), 1, features, floor, kKeptDepth, threads);
}

std::vector<Solution> with_hidden_peaks(const PlanetModel& model, std::vector<Solution> solutions,
                                        int threads) {
  const Solution best = solutions.front();
  const PlanetModel own = model.with(best.hypothesis);
  const Traits traits = own.traits(best.peak.at);
  const bool cloudy = has_weather(traits);
  if (!fits_axis(model.observations().target) || !(cloudy || has_strong_seasons(traits))) {
    return solutions;
  }
  // The seasons that follow the map may have been bent to suit a wrong axis. Those that do not can
  // stand in for any winter.
  std::vector<Parameters> guesses = own.guesses_from(best.peak.at);
  guesses.resize(2);
  for (Parameters& guess : guesses) {
    if (!cloudy) guess.x[own.indices_of(Feature::kSeasons).front()] = kScanSeasons;
  }
  const int done = static_cast<int>(solutions.size());
  for (Parameters& at : scan_for_peaks(own, guesses, done + kHiddenStarts, threads)) {
    Solution start = best;
    start.peak.at = std::move(at);
    const auto same = [&](const Solution& known) {
      return count_turns_alike(model, known, start) &&
             separation_deg(known.peak.at.axis, start.peak.at.axis) < kKnownDeg;
    };
    if (solutions.size() < done + kHiddenStarts && std::ranges::none_of(solutions, same)) {
      solutions.push_back(std::move(start));
    }
  }
  if (!cloudy) add_fresh_starts(own, best, guesses.front(), solutions);
  solutions = climb_rest(model, std::move(solutions), done, {}, best.peak.log_density - kKeptDepth,
                         kKeptDepth, threads);
  // A mirror image has the same winter, so it keeps all the traits.
  const int found = static_cast<int>(solutions.size());
  for (int k = 0; k < std::min(found, kMirrored); ++k) {
    Solution image = solutions[k];
    image.peak.at.axis.theta_s_deg = wrap_360(image.peak.at.axis.theta_s_deg + 180);
    solutions.push_back(std::move(image));
  }
  const double floor = solutions.front().peak.log_density - kKeptDepth;
  return climb_rest(model, std::move(solutions), found, {}, floor, kKeptDepth, threads);
}

std::optional<std::vector<Solution>> with_peaks_near(const PlanetModel& model,
                                                     std::vector<Solution> solutions,
                                                     const std::vector<Axis>& axes, double depth,
                                                     int threads) {
  const std::vector<Solution> known = solutions;
  const Solution& best = known.front();
  for (const Axis& axis : axes) {
    solutions.push_back(best);
    solutions.back().peak.at.axis = axis;
  }
  solutions = climb_rest(model, std::move(solutions), static_cast<int>(known.size()), {},
                         best.peak.log_density - depth, kKeptDepth, threads);
  const auto matters = [&](const Solution& found) {
    const auto same = [&](const Solution& old) { return same_peak(model, old, found); };
    return found.log_evidence() > best.log_evidence() - depth && std::ranges::none_of(known, same);
  };
  if (std::ranges::none_of(solutions, matters)) return std::nullopt;
  return solutions;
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
                          int threads, const Selection* earlier) {
  enum Variant { kNoGlint, kNoSeasons, kNoOptics, kNoGround, kVariants };
  const std::array<Features, kVariants> variants{
      {{.glint = false}, {.seasons = false}, {.optics = false, .glint = false}, kWeatherAlone}};
  const Solution& best = solutions.front();
  std::vector<Solution> without = earlier ? earlier->without : std::vector(kVariants, best);
  parallel_for(kVariants, threads, [&](int k, int) {
    without[k] = climb(model, without[k], variants[k], -HUGE_VAL, threads);
  });
  const auto lead = [&](Variant k) { return best.log_evidence() - without[k].log_evidence(); };
  const FeatureEvidence evidence{lead(kNoOptics) - lead(kNoGlint), lead(kNoGlint), lead(kNoSeasons),
                                 lead(kNoGround)};
  const bool cloudy = has_weather(model.with(best.hypothesis).traits(best.peak.at));
  Selection selection{solutions, best, evidence, cloudy, without};

  // Clouds need air and do not follow Lambert's law, so a planet with weather keeps every feature.
  const Features chosen = cloudy ? Features{} : features_to_keep(evidence);
  if (chosen != Features{}) {
    const bool as_before = earlier && earlier->solutions.front().hypothesis.features == chosen;
    const Variant nearest = !chosen.optics ? kNoOptics : chosen.glint ? kNoSeasons : kNoGlint;
    selection.solutions.front() = as_before ? earlier->solutions.front() : without[nearest];
    selection.solutions = refined(model, selection.solutions, chosen, threads);
    selection.evidence.ground =
        selection.solutions.front().log_evidence() - without[kNoGround].log_evidence();
  }
  polish(model, selection.solutions.front(), threads);
  return selection;
}

}  // namespace palemap
