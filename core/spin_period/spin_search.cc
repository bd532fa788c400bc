#include "palemap/core/spin_period/spin_search.h"

#include <set>

#include "palemap/core/folding/source_scales.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/sky_track.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/posterior/data/block_cuts.h"
#include "palemap/core/posterior/search/convex_body.h"
#include "palemap/core/posterior/search/inference.h"
#include "palemap/core/spin_period/candidates.h"

namespace palemap {
namespace {

constexpr double kBinsInShortestTurn = 20;
constexpr double kConfident = 0.95;
// Two reductions of the data move one peak's period by about its error.
constexpr double kRivalSigmas = 5;
// The turns are counted in so many orbits first, if a run is too long for blocks of one orbit each.
constexpr double kFirstOrbits = 4;

// A range of rates that reaches no further than this from its middle needs no apparent period: the
// blocks can be reduced at the middle, whose ends then stray by a tenth of a turn at most.
constexpr double kNarrowPerDay = 0.015;

// Blocks of a few days that were reduced at one rate say little of a rate that is further from it.
constexpr double kFarthestSummedPerDay = 2 * kNarrowPerDay;

// In a fixed order, and without outliers. These stand out at any period.
std::vector<Exposure> sound_exposures(const Target& target, std::vector<Exposure> exposures) {
  std::ranges::sort(exposures, {}, [](const Exposure& e) { return std::tie(e.time, e.source); });
  const SourceScales scales(target, reader_of(exposures), {-HUGE_VAL, HUGE_VAL});
  for (Exposure& exposure : exposures) exposure = scales.scaled(std::move(exposure));
  Stacks stacks = fold_all(target, exposures);
  std::set<std::pair<double, std::string>> wild;
  for (const Outlier& outlier : remove_outliers(target, reader_of(exposures), stacks)) {
    wild.emplace(outlier.time, outlier.source);
  }
  std::erase_if(exposures, [&](const Exposure& e) { return wild.contains({e.time, e.source}); });
  return exposures;
}

// The times of the most exposures that fit in so many days.
Interval densest_stretch(const std::vector<Exposure>& exposures, double days) {
  auto best = exposures.begin(), best_end = best, end = best;
  for (auto first = exposures.begin(); first != exposures.end(); ++first) {
    while (end != exposures.end() && end->time < first->time + days) ++end;
    if (end - first > best_end - best) {
      best = first;
      best_end = end;
    }
  }
  return {best->time, best_end[-1].time};
}

// A few exposures far from the rest would set the period by their lever arm alone, and would
// shrink its error, whether or not their times are right.
void drop_distant(const Interval& orbit, std::vector<Exposure>& exposures) {
  const std::size_t tenth = exposures.size() / 10;
  const double early = exposures[tenth].time, late = exposures[exposures.size() - 1 - tenth].time;
  const double first = std::min(orbit.low, early - (late - early) / 2);
  const double last = std::max(orbit.high, late + (late - early) / 2);
  std::erase_if(exposures, [&](const Exposure& e) { return e.time < first || e.time > last; });
}

Series series_of(const Target& target, const std::vector<Exposure>& exposures,
                 const Interval& times) {
  Series series;
  extend_series(target, reader_of(exposures), {times.low, std::nextafter(times.high, HUGE_VAL)},
                {.bin_days = search_bin_days(target)}, series);
  return series;
}

// A prior that spans the range to search, about the rate at which the blocks are reduced. Nothing
// unless the geometry is given by vectors and the range is narrow.
std::optional<RatePrior> prior_over_range(const Target& target, double turns_per_day) {
  const Interval hours = target.planet.spin_period_search_hours.value();
  const double reach = (24 / hours.low - 24 / hours.high) / 2;
  if (target.geometry != Geometry::kVectors || reach > kNarrowPerDay) return std::nullopt;
  return RatePrior{24 / hours.high + reach - turns_per_day, reach, reach};
}

// A body that is not round is brightest twice in a turn, and may show any of its low orders best.
// So the simple multiples and fractions of the best rate compete under the full model.
std::vector<ApparentRate> multiples_in(const Interval& range, const ApparentRate& best) {
  std::vector<ApparentRate> rates;
  for (const double factor : {1.0, 0.5, 2.0, 1.5, 2.0 / 3, 1.0 / 3, 3.0}) {
    const double rate = factor * best.turns_per_day;
    if (rate >= range.low && rate <= range.high)
      rates.push_back({rate, factor * best.error_per_day});
  }
  return rates;
}

void report_apparent(const ApparentRate& rate, SpinSearch& search) {
  search.apparent_period_hours = 24 / rate.turns_per_day;
  search.apparent_error_hours = 24 * rate.error_per_day / square(rate.turns_per_day);
}

void give_no_period(const std::string& reason, double hours, SpinSearch& search) {
  search.period_hours = search.error_hours = std::nullopt;
  search.aliases.clear();
  search.reason = reason + " near " + show(hours, 3) + " h";
}

void report(const std::vector<Candidate>& candidates, SpinSearch& search) {
  const TurnCount& best = candidates.front().count;
  const double hours = 24 / best.turns_per_day;
  if (!best.settled) {
    give_no_period("the search for the sidereal period ran out of steps", hours, search);
    return;
  }
  double sum = 0, variance = square(hours * best.error_per_day / best.turns_per_day);
  for (const Candidate& alias : candidates)
    sum += std::exp(alias.count.log_weight - best.log_weight);
  search.aliases.clear();
  for (const Candidate& alias : candidates) {
    search.aliases.push_back(
        {24 / alias.count.turns_per_day, std::exp(alias.count.log_weight - best.log_weight) / sum});
  }
  if (search.aliases.front().probability < kConfident) {
    for (const SpinAlias& alias : search.aliases) {
      variance += alias.probability * square(alias.period_hours - hours);
    }
    search.reason = "the spin period is ambiguous: " + show(search.aliases[1].period_hours, 6) +
                    " h fits nearly as well as " + show(hours, 6) + " h";
  }
  search.period_hours = hours;
  search.error_hours = std::sqrt(variance);
}

// Once the turns are counted, reduces all the data at that rate and fits it again.
void report_closer(const Target& target, const Series& series, const TurnCount& best, int threads,
                   SpinSearch& search) {
  if (!search.reason.empty()) return;
  const double width = 3 * best.error_per_day;
  const std::vector<Candidate> closer =
      counts_near(target, series, best.turns_per_day, {0, width, kReachSigmas * width}, threads);
  if (!closer.empty()) report(closer, search);
}

void find_sidereal(const Target& target, const std::vector<Exposure>& exposures,
                   const Series& series, const std::vector<ApparentRate>& rates,
                   const Interval& range, int threads, SpinSearch& search) {
  double first_days = HUGE_VAL;
  if (joins_orbits(target, series, rates.front().turns_per_day))
    first_days = kFirstOrbits * target.orbit.period_days;
  if (target.geometry == Geometry::kVectors) {
    // Decades hold more counts of turns than one scan can try.
    const double error = std::ranges::max(rates, {}, &ApparentRate::error_per_day).error_per_day;
    first_days = kSearch.most_scan_steps * kSearch.scan_step_turns /
                 prior_about(target, 0, error).reach_per_day;
    if (first_days > series.days.back() - series.days.front()) first_days = HUGE_VAL;
  }
  const bool long_run = first_days < HUGE_VAL;
  const std::vector<Candidate> candidates = candidates_of(
      target,
      long_run ? series_of(target, exposures, densest_stretch(exposures, first_days)) : series,
      rates, range, threads);
  if (candidates.empty()) {
    search.reason += "no pattern lasts from one part of the orbit to the next, as under cloud";
    return;
  }
  search.reason.clear();
  report_apparent(candidates.front().apparent, search);
  report(candidates, search);
  if (long_run) report_closer(target, series, candidates.front().count, threads, search);
}

SpinSearch search_narrow_range(const Target& target, const Series& series, int threads) {
  const double middle = prior_over_range(target, 0).value().extra_turns_per_day;
  SpinSearch search;
  if (const std::string gap = shortfall_of(target, series); !gap.empty()) {
    return {.reason = "the sidereal period comes only with the axis: " + gap};
  }
  const std::vector<Candidate> counts =
      counts_near(target, series, middle, prior_over_range(target, middle).value(), threads);
  if (counts.empty())
    return {.reason = "no pattern lasts at any period in spin_period_search_hours"};
  report(counts, search);
  report_closer(target, series, counts.front().count, threads, search);
  return search;
}

}  // namespace

double search_bin_days(const Target& target) {
  return target.planet.spin_period_search_hours.value().low / 24 / kBinsInShortestTurn;
}

SpinSearch find_spin_period(const Target& target, const std::vector<Exposure>& exposures,
                            int threads) {
  const Interval hours = target.planet.spin_period_search_hours.value();
  const double per_orbit = 1 / target.orbit.period_days;
  const Interval range{std::max(24 / hours.high, kFewestTurnsPerOrbit * per_orbit), 24 / hours.low};
  if (range.low >= range.high) {
    return {.reason = "a planet as slow as the range to search is tidally locked or nearly so"};
  }
  Target trial = target;
  // Any period serves to find outliers, if the cadence does not divide it.
  trial.planet.spin_period_hours = 24 / std::lerp(range.low, range.high, 1 / kPi);
  std::vector<Exposure> sound = sound_exposures(trial, exposures);
  if (sound.empty()) return {.reason = "there is no measurement yet"};
  // A body that is followed by vectors is often seen in seasons that are years apart.
  const bool by_vectors = target.geometry == Geometry::kVectors;
  if (!by_vectors) drop_distant(densest_stretch(sound, target.orbit.period_days), sound);
  const Series series = series_of(trial, sound, {sound.front().time, sound.back().time});
  if (series.size() == 0) return {.reason = "there is no measurement yet"};
  if (by_vectors) trial.orbit = {.period_days = view_period_days(series.days, series.directions)};
  try {
    if (prior_over_range(target, 0)) return search_narrow_range(trial, series, threads);
  } catch (const std::runtime_error& error) {
    return {.reason = std::string("no model fits these data: ") + error.what()};
  }

  const bool any_shape = may_have_any_shape(target);
  ApparentPeriod apparent =
      find_apparent_period(trial, series, {range.low, (any_shape ? 2 : 1) * range.high}, threads);
  if (any_shape && !apparent.rates.empty()) {
    apparent.rates = multiples_in(range, apparent.rates.front());
    if (apparent.rates.empty())
      apparent.reason = "no multiple of the light curve's period lies in spin_period_search_hours";
  }
  SpinSearch search{.reason = apparent.reason, .periodogram = std::move(apparent.periodogram)};
  if (apparent.rates.empty()) return search;
  report_apparent(apparent.rates.front(), search);
  search.reason = "the light curve repeats in about " +
                  show(24 / apparent.rates.front().turns_per_day, 3) + " h, but ";
  if (const std::string gap = shortfall_of(trial, series); !gap.empty()) {
    search.reason += "the sidereal period comes only with the axis: " + gap;
    return search;
  }
  try {
    find_sidereal(trial, sound, series, apparent.rates, range, threads, search);
  } catch (const std::runtime_error& error) {
    search.reason += error.what();
  }
  return search;
}

RatePrior rate_prior_of(const Target& target, const SpinSearch& search) {
  const double hours = search.period_hours.value(),
               apparent = search.apparent_period_hours.value_or(hours);
  if (const std::optional<RatePrior> narrow = prior_over_range(target, 24 / hours)) return *narrow;
  return prior_about(target, 24 / apparent - 24 / hours,
                     24 * search.apparent_error_hours.value_or(0) / square(apparent));
}

bool add_rival_period(double hours, SpinSearch& search) {
  const double found = search.period_hours.value(), error = search.error_hours.value();
  if (std::abs(hours - found) < kRivalSigmas * error) return false;
  search.error_hours = std::abs(hours - found);
  search.reason = "the spin period is ambiguous: its search found " + show(found, 6) +
                  " h, and the fit of the axis " + show(hours, 6) + " h";
  return true;
}

void withdraw_period(SpinSearch& search) {
  give_no_period("the fit of the axis does not confirm the pattern that the search found",
                 search.period_hours.value(), search);
}

double probability_beyond_reach(const Target& target, const SpinSearch& search) {
  const RatePrior prior = rate_prior_of(target, search);
  const double centre = 24 / search.period_hours.value() + prior.extra_turns_per_day;
  double beyond = 0;
  for (const SpinAlias& alias : search.aliases) {
    const double rate = 24 / alias.period_hours;
    if (std::abs(rate - centre) > prior.reach_per_day ||
        std::abs(rate - 24 / search.period_hours.value()) > kFarthestSummedPerDay)
      beyond += alias.probability;
  }
  return beyond;
}

}  // namespace palemap
