#include "palemap/core/spin_period/spin_search.h"

#include <set>
#include <span>

#include "palemap/core/folding/outliers.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/spin_period/periodogram.h"
#include "palemap/core/spin_period/spin_evidence.h"

namespace palemap {
namespace {

constexpr double kLeastArcDeg = 180;
constexpr std::size_t kPeaksTried = 3;
constexpr std::size_t kTwinsTried = 8;
constexpr double kFoldingJitter = 0.01;
constexpr double kConfident = 0.95;

// In a fixed order, and without outliers. These stand out at any period.
std::vector<Exposure> sound_exposures(const Target& target, std::vector<Exposure> exposures) {
  std::ranges::sort(exposures, {}, [](const Exposure& e) { return std::tie(e.time, e.source); });
  Stacks stacks = fold_all(target, exposures);
  std::set<std::pair<double, std::string>> wild;
  for (const Outlier& outlier : remove_outliers(target, reader_of(exposures), stacks)) {
    wild.emplace(outlier.time, outlier.source);
  }
  std::erase_if(exposures, [&](const Exposure& e) { return wild.contains({e.time, e.source}); });
  return exposures;
}

// The most exposures that fit in one orbit. Scanning them alone keeps the cost of a long run down.
std::vector<Exposure> densest_orbit(const Target& target, const std::vector<Exposure>& exposures) {
  auto best = exposures.begin(), best_end = best, end = best;
  for (auto first = exposures.begin(); first != exposures.end(); ++first) {
    while (end != exposures.end() && end->time < first->time + target.orbit.period_days) ++end;
    if (end - first > best_end - best) {
      best = first;
      best_end = end;
    }
  }
  return {best, best_end};
}

// A few exposures far from the rest would set the period by their lever arm alone, and would
// shrink its error, whether or not their times are right.
void drop_distant(const std::vector<Exposure>& orbit, std::vector<Exposure>& exposures) {
  const std::size_t tenth = exposures.size() / 10;
  const double early = exposures[tenth].time, late = exposures[exposures.size() - 1 - tenth].time;
  const double first = std::min(orbit.front().time, early - (late - early) / 2);
  const double last = std::max(orbit.back().time, late + (late - early) / 2);
  std::erase_if(exposures, [&](const Exposure& e) { return e.time < first || e.time > last; });
}

// Each strong peak may be the spin itself or an overtone.
std::vector<double> fundamentals(const PeakList& spectrum, const Interval& range) {
  std::vector<double> rates;
  const double margin = spectrum.resolution_per_day;
  for (std::size_t k = 0; k < std::min(kPeaksTried, spectrum.peaks.size()); ++k) {
    for (int overtone = 1; overtone <= kSpinOvertones; ++overtone) {
      const double rate = spectrum.peaks[k].turns_per_day / overtone;
      const auto same = [&](double known) { return std::abs(known - rate) < margin / 4; };
      if (rate > range.low - margin / 4 && rate < range.high + margin / 4 &&
          std::ranges::none_of(rates, same)) {
        rates.push_back(std::clamp(rate, range.low, range.high));
      }
    }
  }
  return rates;
}

// The spins that the cadence lets pass for this one: faster, slower, or turning the other way
// about the opposite pole.
std::vector<SpinCandidate> cadence_twins(const SpinCandidate& spin,
                                         const std::vector<double>& times, const Interval& range,
                                         double reach) {
  const Axis opposite{180 - spin.axis.obliquity_deg, wrap_360(spin.axis.theta_s_deg + 180)};
  std::vector<SpinCandidate> twins;
  for (const double cadence : cadence_frequencies(times, 2 * range.high)) {
    for (const SpinCandidate& twin : {SpinCandidate{spin.turns_per_day + cadence, spin.axis},
                                      {spin.turns_per_day - cadence, spin.axis},
                                      {cadence - spin.turns_per_day, opposite}}) {
      if (cadence > reach && twin.turns_per_day >= range.low && twin.turns_per_day <= range.high &&
          twins.size() < kTwinsTried) {
        twins.push_back(twin);
      }
    }
  }
  return twins;
}

SpinSearch report(const std::vector<SpinCandidate>& aliases, const SpinError& error) {
  const SpinCandidate& best = aliases.front();
  const double hours = 24 / best.turns_per_day;
  SpinSearch search{.period_hours = hours, .axis_shift = error.axis_shift};
  double sum = 0, variance = square(hours * error.turns_per_day / best.turns_per_day);
  for (const SpinCandidate& alias : aliases)
    sum += std::exp(alias.log_evidence - best.log_evidence);
  for (const SpinCandidate& alias : aliases) {
    search.aliases.push_back(
        {24 / alias.turns_per_day, std::exp(alias.log_evidence - best.log_evidence) / sum});
  }
  if (search.aliases.front().probability < kConfident) {
    for (const SpinAlias& alias : search.aliases)
      variance += alias.probability * square(alias.period_hours - hours);
    search.reason = "the spin period is ambiguous: " + show(search.aliases[1].period_hours, 6) +
                    " h fits nearly as well as " + show(hours, 6) + " h";
  }
  search.error_hours = std::sqrt(variance);
  return search;
}

}  // namespace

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
  const PeakList spectrum = periodogram(trial, sound, range);
  const std::vector<double> rates = fundamentals(spectrum, range);
  if (rates.empty()) {
    return {.reason = "no period between " + show(hours.low) + " and " + show(hours.high) +
                      " h stands out from the noise"};
  }
  const std::vector<Exposure> orbit = densest_orbit(trial, sound);
  drop_distant(orbit, sound);
  std::vector<double> times;
  times.reserve(orbit.size());
  for (const Exposure& exposure : orbit) times.push_back(exposure.time);
  if (const std::string gap = coverage_shortfall(trial, times, kLeastArcDeg); !gap.empty()) {
    return {.reason = "the light curve repeats in about " + show(24 / rates.front(), 3) +
                      " h, but the sidereal period comes only with the axis: " + gap};
  }

  SpinCandidate best{.log_evidence = -INFINITY};
  const double reach = std::max(4 * per_orbit, spectrum.resolution_per_day / 3);
  for (const double rate : rates) {
    SpinEvidence evidence(target, orbit, rate, range, threads);
    const SpinCandidate found = evidence.refine({evidence.scan(reach).front()}).front();
    best = std::ranges::max(best, found, {}, &SpinCandidate::log_evidence);
  }

  // Each twin is folded at its own rate, so an exact one gets the same cells and the same evidence.
  std::vector<SpinCandidate> twins = cadence_twins(best, times, range, reach);
  twins.insert(twins.begin(), best);
  for (SpinCandidate& twin : twins) {
    if (twins.size() > 1)
      twin = SpinEvidence(target, orbit, twin.turns_per_day, range, threads).refine({twin}).front();
  }
  std::ranges::stable_sort(twins, std::greater(), &SpinCandidate::log_evidence);
  best = twins.front();

  // The aliases are compared in one folding, made at the best of them, so on the same data.
  for (int round = 0;; ++round) {
    std::vector<SpinCandidate> aliases =
        SpinEvidence(target, orbit, best.turns_per_day, range, threads).scan(2.5 * per_orbit);
    aliases.insert(aliases.begin(), best);
    SpinEvidence evidence(target, sound, best.turns_per_day, range, threads);
    evidence.tune(evidence.refine({best}).front());
    aliases = evidence.refine(aliases);
    if (round == 2 ||
        std::abs(aliases.front().turns_per_day - best.turns_per_day) < per_orbit / 4) {
      for (const auto& [rate, axis, log_evidence] : std::span(twins).subspan(1)) {
        // Foldings that differ in a few exposures differ in evidence by up to this share.
        const double lead =
            std::max(0.0, twins.front().log_evidence * (1 - kFoldingJitter) - log_evidence);
        aliases.push_back({rate, axis, aliases.front().log_evidence - lead});
      }
      std::ranges::stable_sort(aliases, std::greater(), &SpinCandidate::log_evidence);
      return report(aliases, evidence.error(aliases.front()));
    }
    best = aliases.front();
  }
}

}  // namespace palemap
