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

using Visit = std::span<const MeanWatch::Value>;

// Fewer values give no scatter to compare their mean with.
constexpr double kLeastValues = 4;
// More channels of a spectrograph would add memory, and no certainty.
constexpr std::uint32_t kMostBands = 16;
// A gap of this many usual steps, and of this many days, ends a visit.
constexpr double kGapSteps = 5;
constexpr double kGapDays = 0.2;
// Chances that noise alone comes so close: for a visit to be named, for a note, and for a refusal.
constexpr double kSuspect = 1e-2;
constexpr double kLikely = 1e-4;
constexpr double kCertain = 1e-8;
// A planet's flux is not negative, so this share of values does not lie 3σ on each side of 0.
constexpr double kShareOnEachSide = 0.2;

// Beyond this many standard errors nothing was taken off, however many bands agree: they may share
// their noise.
constexpr double kFarthest = 0.1;

// Of one band's fluxes in one visit, less the level.
struct Sums {
  double count = 0;
  double plain = 0;
  double squares = 0;
  double weighted = 0;
  double weights = 0;
  double signs = 0;
  double far_above = 0;
  double far_below = 0;

  void add(double offset, double error) {
    const double weight = error > 0 ? 1 / (error * error) : 1;
    count += 1;
    plain += offset;
    squares += offset * offset;
    weighted += weight * offset;
    weights += weight;
    signs += (offset > 0 ? 1 : 0) - (offset < 0 ? 1 : 0);
    far_above += offset > 3 * error ? 1 : 0;
    far_below += offset < -3 * error ? 1 : 0;
  }

  bool straddles() const {
    return std::min(far_above, far_below) >= std::max(kLeastValues, kShareOnEachSide * count);
  }

  double standard_error() const { return std::sqrt(squares) / count; }

  // Whether an average can be near the level. Nearly every band of a sound log stops here.
  bool may_be_close() const {
    const double nearest = std::min(std::abs(plain / count), std::abs(weighted / weights));
    return nearest <= kFarthest * standard_error() ||
           std::abs(signs) <= 1 + kFarthest * std::sqrt(count);
  }
};

// Nothing for values of a digit or two, which meet any level exactly by chance.
std::optional<double> median_of(std::vector<double> offsets) {
  std::ranges::sort(offsets);
  const double median = quantile(offsets, 0.5);
  const std::size_t repeats = offsets.end() - std::unique(offsets.begin(), offsets.end());
  return 4 * repeats > offsets.size() ? std::nullopt : std::optional(median);
}

struct Verdict {
  double log_chance = 0;  // That noise about the level leaves every band's average so close to it.
  bool straddles = false;
};

Verdict verdict_on(Visit visit, double level) {
  if (static_cast<double>(visit.size()) < kLeastValues) return {};
  std::vector<Sums> bands;
  for (const MeanWatch::Value& value : visit) {
    if (value.band >= bands.size()) bands.resize(value.band + 1);
    bands[value.band].add(value.flux - level, value.error);
  }
  Verdict verdict{.straddles = level == 0};
  bool may_be_close = true;
  for (const Sums& band : bands) {
    verdict.straddles = verdict.straddles && (band.count == 0 || band.straddles());
    may_be_close = may_be_close && (band.count < kLeastValues || band.may_be_close());
  }
  if (!may_be_close) return verdict;

  std::vector<std::vector<double>> offsets(bands.size());
  for (const MeanWatch::Value& value : visit) offsets[value.band].push_back(value.flux - level);
  // Pipelines take off the mean, the weighted mean or the median. Rounding may have made one exact,
  // and most easily the median, which is one of the values.
  std::array farthest{1e-5, 1e-5, 1e-3};
  int judged = 0;
  for (std::size_t b = 0; b < bands.size(); ++b) {
    const Sums& band = bands[b];
    const auto median = band.count < kLeastValues ? std::nullopt : median_of(std::move(offsets[b]));
    if (!median) continue;
    ++judged;
    const std::array averages{band.plain / band.count, band.weighted / band.weights, *median};
    for (std::size_t i = 0; i < averages.size(); ++i) {
      farthest[i] = std::max(farthest[i], std::abs(averages[i]) / band.standard_error());
    }
  }
  // A normal deviate lies within z of 0 with a chance of at most 0.8 z.
  if (const double distance = std::ranges::min(farthest); judged > 0 && distance < kFarthest) {
    verdict.log_chance = std::log(farthest.size()) + judged * std::log(0.8 * distance);
  }
  return verdict;
}

// `values` are in order of source and time. Without `at_gaps`, each source is one visit.
std::vector<Visit> visits_in(const std::vector<MeanWatch::Value>& values, bool at_gaps) {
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

std::optional<RemovedMeans> judge_values(std::vector<MeanWatch::Value>& values, FluxUnit unit) {
  const auto key = [](const MeanWatch::Value& value) {
    return std::tie(value.source, value.time, value.band);
  };
  if (!std::ranges::is_sorted(values, {}, key)) std::ranges::stable_sort(values, {}, key);
  const auto is_repeat = [&](const MeanWatch::Value& a, const MeanWatch::Value& b) {
    return key(a) == key(b);
  };
  values.erase(std::unique(values.begin(), values.end(), is_repeat), values.end());

  std::optional<RemovedMeans> found;
  for (const bool at_gaps : {true, false}) {
    const std::vector<Visit> visits = visits_in(values, at_gaps);
    for (const double level : {0.0, 1.0}) {
      if (level == 1 && unit == FluxUnit::kRelative) continue;
      std::optional<RemovedMeans> each = judge_visits(visits, level);
      if (each && each->is_certain) return each;
      if (!found) found = std::move(each);
    }
  }
  return found;
}

}  // namespace

void MeanWatch::add(const Exposure& exposure) {
  const std::uint32_t source = sources_.try_emplace(exposure.source, sources_.size()).first->second;
  const std::uint32_t step = 1 + exposure.flux.size() / (kMostBands + 1);
  for (std::uint32_t band = 0; band < exposure.flux.size(); band += step) {
    if (std::isnan(exposure.flux[band])) continue;
    values_.push_back({source, band, exposure.time, exposure.flux[band], exposure.error[band]});
  }
}

std::optional<RemovedMeans> MeanWatch::judge() {
  std::optional<RemovedMeans> found = judge_values(values_, unit_);
  values_.clear();
  sources_.clear();
  return found;
}

}  // namespace palemap::input
