#include "palemap/core/posterior/search/start_queue.h"

#include <utility>

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/posterior/gaussian/evidence.h"
#include "palemap/core/posterior/search/peak_scan.h"

namespace palemap {
namespace {

// The guess at the planet that does best at the start's axis and rate.
Parameters best_guess_at(const PlanetModel& model, const Parameters& start) {
  std::vector<Parameters> guesses = model.guesses_from(start);
  for (Parameters& guess : guesses) guess.x[model.rate_index()] = start.x[model.rate_index()];
  Evidence evidence(model.observations());
  return std::ranges::max(guesses, {}, [&](const Parameters& guess) {
    return evidence.evaluate(model.build(guess)).value_or(-HUGE_VAL);
  });
}

}  // namespace

Solution climb(const PlanetModel& model, Solution from, const Features& features, double floor,
               int threads) {
  from.hypothesis.features = features;
  from.log_correction = 0;
  from.peak = find_peak(model.observations(), model.with(from.hypothesis).objective(), from.peak.at,
                        (features.rough ? kSearch.rough : kSearch.full).climb, floor, threads);
  return from;
}

bool count_turns_alike(const PlanetModel& model, const Solution& a, const Solution& b) {
  const int index = model.rate_index();
  const double difference =
      (a.peak.at.x[index] - b.peak.at.x[index]) * a.hypothesis.rate.error_per_day;
  return a.orbit_cluster == b.orbit_cluster &&
         std::abs(difference) * model.observations().span_days() < kSearch.same_count_turns;
}

bool same_peak(const PlanetModel& model, const Solution& a, const Solution& b) {
  if (!count_turns_alike(model, a, b)) return false;
  const double separation = separation_deg(a.peak.at.axis, b.peak.at.axis);
  if (separation < kSearch.same_axis_deg) return true;
  const Eigen::Vector2d step = step_between(a.peak.at.axis, b.peak.at.axis);
  return separation < kSearch.same_wide_axis_deg &&
         step.dot(Cholesky(a.peak.axis_covariance).solve(step).col(0)) < 2;
}

StartQueue::StartQueue(const PlanetModel& model, const Features& features, int threads,
                       std::optional<double> floor)
    : model_(model), features_(features), threads_(threads), floor_(floor) {}

void StartQueue::push(Solution start, const Axis& axis) {
  start.peak.at.axis = axis;
  push(std::move(start));
}

bool StartQueue::is_known(const Solution& start) const {
  return std::ranges::any_of(peaks_, [&](const Solution& known) {
    return count_turns_alike(model_, known, start) &&
           separation_deg(known.peak.at.axis, start.peak.at.axis) < kSearch.known_deg;
  });
}

// A rough climb is cheap, and other guesses may lead it to a better peak at a known axis.
void StartQueue::push_scan(const Solution& like, const std::vector<Parameters>& guesses,
                           std::size_t most) {
  const std::vector<Parameters> tried(
      guesses.begin(), guesses.begin() + std::min(guesses.size(), options().guesses));
  const std::size_t enough = waiting_.size() + most;
  Solution start = like;
  const PlanetModel model = model_.with(like.hypothesis);
  const std::vector<Axis> axes = grid_axes(model, tried.front().axis, kSearch.scan_nside);
  for (Parameters& at : scan_for_peaks(model, axes, tried, most + peaks_.size(), threads_)) {
    start.peak.at = std::move(at);
    if (waiting_.size() < enough && (features_.rough || !is_known(start))) push(start);
  }
}

void StartQueue::push_ring(const Solution& centre) {
  for (const Eigen::Vector2d& way : {Eigen::Vector2d(0, 0), {1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
    push(centre, moved_axis(centre.peak.at.axis, radians(kSearch.ring_deg) * way));
  }
}

// A full peak's mirror image has the same winter, so it keeps all the other parameters. Those of a
// rough peak may have been bent to suit a wrong axis.
void StartQueue::push_mirrors() {
  if (!fits_axis(model_.observations().target)) return;
  for (std::size_t k = 0; k < std::min(peaks_.size(), options().mirrored); ++k) {
    Solution image = peaks_[k];
    image.peak.at.axis.theta_s_deg = wrap_360(image.peak.at.axis.theta_s_deg + 180);
    if (features_.rough)
      image.peak.at = best_guess_at(model_.with(image.hypothesis), image.peak.at);
    push(std::move(image));
  }
}

void StartQueue::push_rivals() {
  for (std::size_t k = 1; k < std::min(peaks_.size(), kSearch.rivals_retried + 1); ++k) {
    Solution rival = peaks_[k];
    std::copy_n(peaks_.front().peak.at.x.begin(), model_.rate_index(), rival.peak.at.x.begin());
    push(std::move(rival));
  }
}

// The star passes a prograde planet's meridian once an orbit less often than the observer does, and
// a retrograde one's once more often. The light curve repeats at about the mean of the two rates.
void StartQueue::push_reversed() {
  const Target& target = model_.observations().target;
  if (!fits_axis(target) || target.geometry != Geometry::kOrbit) return;
  Solution image = peaks_.front();
  const Axis axis = image.peak.at.axis;
  const Interval range = model_.obliquity_range_deg();
  if (180 - axis.obliquity_deg < range.low || 180 - axis.obliquity_deg > range.high) return;
  image.peak.at.x[model_.rate_index()] += (axis.obliquity_deg < 90 ? -1 : 1) /
                                          target.orbit.period_days /
                                          image.hypothesis.rate.error_per_day;
  for (const double turn_deg : {0, 180})
    push(image, {180 - axis.obliquity_deg, wrap_360(axis.theta_s_deg + turn_deg)});
}

void StartQueue::push_slipped() {
  for (const double sign : {-1, 1}) {
    Solution start = peaks_.front();
    start.peak.at.x[model_.rate_index()] += sign * kSearch.slip_turns /
                                            model_.observations().span_days() /
                                            start.hypothesis.rate.error_per_day;
    push(std::move(start));
  }
}

const std::vector<Solution>& StartQueue::climb_all() {
  std::vector<Solution> found = std::exchange(waiting_, {});
  // The very first is climbed alone, and tells the others when to give up.
  if (peaks_.empty() && !floor_ && !found.empty()) {
    peaks_.push_back(climb(model_, found.front(), features_, -HUGE_VAL, threads_));
    found.erase(found.begin());
  }
  parallel_for(static_cast<int>(found.size()), threads_, [&](int k, int) {
    const double floor = floor_ ? *floor_ : peaks_.front().peak.log_density - options().depth;
    found[k] = climb(model_, found[k], features_, floor, threads_);
  });
  std::erase_if(found, [](const Solution& s) { return s.peak.stop == PeakStop::kHopeless; });
  found.insert(found.begin(), peaks_.begin(), peaks_.end());
  std::ranges::stable_sort(found, std::greater(), &Solution::log_evidence);
  peaks_.clear();
  for (Solution& solution : found) {
    if (!peaks_.empty() &&
        solution.log_evidence() < peaks_.front().log_evidence() - options().depth)
      break;
    const auto same = [&](const Solution& known) { return same_peak(model_, known, solution); };
    if (std::ranges::none_of(peaks_, same)) peaks_.push_back(std::move(solution));
  }
  return peaks_;
}

}  // namespace palemap
