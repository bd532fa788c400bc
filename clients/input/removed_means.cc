#include "palemap/clients/input/removed_means.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <tuple>
#include <utility>

#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"

namespace palemap::input {
namespace {

using Value = MeanWatch::Value;
using Visit = std::span<const Value>;

// Fewer values give no scatter to compare their mean with.
constexpr std::size_t kLeastValues = 4;
// A gap of this many usual steps, and of this many days, ends a visit.
constexpr double kGapSteps = 5;
constexpr double kGapDays = 0.2;
// Chances that noise alone comes so close: for a visit to be named, for a note, and for a refusal.
constexpr double kSuspect = 1e-2;
constexpr double kLikely = 1e-4;
constexpr double kCertain = 1e-8;
// A planet's flux is not negative, so this share of values does not lie 3σ on each side of 0.
constexpr double kShareOnEachSide = 0.2;

// Pipelines take off the mean, the weighted mean or the median.
constexpr std::size_t kAverages = 3;

// How far each average lies from the level, in standard errors. Nothing if that cannot be told.
std::optional<std::array<double, kAverages>> distances(const std::vector<Value>& band,
                                                       double level) {
  if (band.size() < kLeastValues) return std::nullopt;
  const auto count = static_cast<double>(band.size());
  double sum = 0, weighted = 0, weights = 0, squares = 0;
  std::vector<double> offsets;
  for (const Value& value : band) {
    const double offset = offsets.emplace_back(value.flux - level);
    const double weight = value.error > 0 ? 1 / (value.error * value.error) : 1;
    sum += offset;
    squares += offset * offset;
    weighted += weight * offset;
    weights += weight;
  }
  // Values of a digit or two meet the level exactly by chance.
  std::ranges::sort(offsets);
  if (std::ranges::adjacent_find(offsets) != offsets.end()) {
    std::vector<double> distinct = offsets;
    const auto repeated = std::ranges::unique(distinct);
    if (4 * repeated.size() > offsets.size()) return std::nullopt;
  }
  const double error = std::sqrt(squares) / count;
  return std::array{std::abs(sum / count) / error, std::abs(weighted / weights) / error,
                    std::abs(quantile(offsets, 0.5)) / error};
}

bool straddles_zero(const std::vector<Value>& band) {
  const auto beyond = [&](double sign) {
    const auto is_beyond = [sign](const Value& value) {
      return sign * value.flux > 3 * value.error;
    };
    return static_cast<double>(std::ranges::count_if(band, is_beyond));
  };
  const double least = std::max<double>(kLeastValues, kShareOnEachSide * band.size());
  return beyond(1) >= least && beyond(-1) >= least;
}

struct Verdict {
  double log_chance = 0;  // That noise about the level leaves every band's average so close to it.
  bool straddles = false;
};

Verdict verdict_on(Visit visit, double level) {
  std::map<std::uint32_t, std::vector<Value>> bands;
  for (const Value& value : visit) bands[value.band].push_back(value);
  // Rounding may have made an average exact, and most easily a median, which is one of the values.
  std::array<double, kAverages> farthest{1e-5, 1e-5, 1e-3};
  int judged = 0;
  Verdict verdict{.straddles = level == 0};
  for (const auto& [band, values] : bands) {
    verdict.straddles = verdict.straddles && straddles_zero(values);
    const auto found = distances(values, level);
    if (!found) continue;
    ++judged;
    for (std::size_t i = 0; i < kAverages; ++i) farthest[i] = std::max(farthest[i], (*found)[i]);
  }
  // A normal deviate lies within z of 0 with a chance of at most 0.8 z. Beyond a tenth of an error
  // nothing was taken off, however many bands agree: they may share their noise.
  constexpr double kFarthest = 0.1;
  const double distance = std::ranges::min(farthest);
  if (judged > 0 && distance < kFarthest) {
    verdict.log_chance = std::log(kAverages) + judged * std::log(0.8 * distance);
  }
  return verdict;
}

// `values` are in order of source and time. Without `at_gaps`, each source is one visit.
std::vector<Visit> visits_in(const std::vector<Value>& values, bool at_gaps) {
  std::vector<double> steps;
  for (std::size_t i = 1; at_gaps && i < values.size(); ++i) {
    if (values[i].time > values[i - 1].time) steps.push_back(values[i].time - values[i - 1].time);
  }
  const double gap =
      steps.empty() ? HUGE_VAL : std::max(kGapDays, kGapSteps * quantile(steps, 0.5));
  std::vector<Visit> visits;
  for (std::size_t first = 0, i = 1; i <= values.size(); ++i) {
    if (i < values.size() && values[i].source == values[first].source &&
        values[i].time - values[i - 1].time <= gap) {
      continue;
    }
    visits.push_back(Visit(values).subspan(first, i - first));
    first = i;
  }
  return visits;
}

std::string message_on(const std::vector<Visit>& named, std::size_t visits, double level) {
  const std::string span =
      "from JD " + show(named[0].front().time, 10) + " to " + show(named[0].back().time, 10);
  const std::string which = named.size() == 1
                                ? "the fluxes " + span
                                : std::to_string(named.size()) + " of " + std::to_string(visits) +
                                      " visits, the first " + span;
  if (level == 1) {
    return "the mean seems to have been divided out of " + which + ": each band averages 1; " +
           kDividedMeanRemedy;
  }
  return "the mean seems to have been taken off " + which +
         ": each band averages 0, as if it had been subtracted. The fit needs the planet's whole "
         "light, so add each visit's mean back";
}

std::optional<RemovedMeans> judge_visits(const std::vector<Visit>& visits, double level) {
  std::vector<Visit> suspects, straddling;
  double log_chance = 0;
  for (const Visit visit : visits) {
    const Verdict verdict = verdict_on(visit, level);
    if (verdict.straddles) straddling.push_back(visit);
    if (verdict.log_chance >= std::log(kSuspect)) continue;
    // Any of the visits could have been the ones: the binomial coefficient, a factor at a time.
    log_chance +=
        verdict.log_chance + std::log(static_cast<double>(visits.size() - suspects.size()) /
                                      static_cast<double>(suspects.size() + 1));
    suspects.push_back(visit);
  }
  if (log_chance < std::log(kLikely)) {
    return RemovedMeans{log_chance < std::log(kCertain),
                        message_on(suspects, visits.size(), level)};
  }
  if (2 * straddling.size() <= visits.size()) return std::nullopt;
  return RemovedMeans{false, message_on(straddling, visits.size(), level)};
}

}  // namespace

void MeanWatch::add(const Exposure& exposure) {
  const std::uint32_t source = sources_.try_emplace(exposure.source, sources_.size()).first->second;
  for (std::uint32_t band = 0; band < exposure.flux.size(); ++band) {
    if (std::isnan(exposure.flux[band])) continue;
    values_.push_back({source, band, exposure.time, exposure.flux[band], exposure.error[band]});
  }
}

std::optional<RemovedMeans> MeanWatch::judge() {
  std::vector<Value> values = std::exchange(values_, {});
  sources_.clear();
  const auto key = [](const Value& value) {
    return std::tie(value.source, value.time, value.band);
  };
  if (!std::ranges::is_sorted(values, {}, key)) std::ranges::stable_sort(values, {}, key);
  const auto repeats = std::ranges::unique(values, {}, key);
  values.erase(repeats.begin(), repeats.end());

  std::optional<RemovedMeans> found;
  for (const bool at_gaps : {true, false}) {
    const std::vector<Visit> visits = visits_in(values, at_gaps);
    for (const double level : {0.0, 1.0}) {
      if (level == 1 && unit_ == FluxUnit::kRelative) continue;
      std::optional<RemovedMeans> each = judge_visits(visits, level);
      if (each && each->is_certain) return each;
      if (!found) found = std::move(each);
    }
  }
  return found;
}

}  // namespace palemap::input
