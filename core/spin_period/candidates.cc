#include "palemap/core/spin_period/candidates.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/effects/effects.h"
#include "palemap/core/posterior/search/convex_body.h"
#include "palemap/core/posterior/winds/deck.h"

namespace palemap {
namespace {

constexpr std::size_t kRatesTried = 4;
constexpr std::size_t kRatesAndTwins = 8;
constexpr double kLeastRegularity = 0.8;
// The blocks keep nothing of the drift of phase within them, so the apparent rate is the prior of
// the sidereal one. Its error is widened, to at least a turn in an orbit.
constexpr double kPriorWidening = 1.3;
// Reductions at unrelated rates keep slightly different parts of the data, so their gains over
// noise are trusted only beyond this share. Twins of the cadence differ more, through their blocks
// alone, and those of an exact cadence are not compared at all.
constexpr double kReductionJitter = 0.01;
constexpr double kTwinJitter = 0.1;
constexpr double kSamePhases = 0.99;
// Two rates share an order of the spin if their ratio is one of small whole numbers.
constexpr std::array kMultiples{2.0, 0.5, 3.0, 1.0 / 3, 1.5, 2.0 / 3, 4.0 / 3, 0.75};
// The log odds of a multiple that the apparent period's search did not propose. That search found
// it worse than this, but on a part of the data and with no map.
constexpr double kUnproposedMultiple = -5;
// Such a multiple is climbed with the full model if the rough one gives it this share of the best
// rate's gain.
constexpr double kPromisingShare = 0.7;

// The counts of turns near one apparent rate.
struct Family {
  ApparentRate apparent;
  RateTrial trial;
  double rough_gain = 0;  // The pattern's.
  std::vector<TurnCount> counts;
  double log_prior = 0;
  double lasting_evidence = 0;

  double rate() const { return counts.front().turns_per_day; }
  double log_weight() const { return counts.front().log_weight; }
};

Family rough_family(const Target& target, const Series& series, const ApparentRate& rate,
                    int threads) {
  RateTrial trial(target, series, all_effects(), rate.turns_per_day,
                  prior_about(target, 0, rate.error_per_day), threads);
  const double gain = trial.pattern_gain();
  return {rate, std::move(trial), gain};
}

std::vector<TurnCount> counts_of(const RateTrial& trial) {
  return trial.counts(trial.weather_widening());
}

void add_if_lasting(Family family, std::vector<Family>& families) {
  family.trial.refine();
  family.counts = counts_of(family.trial);
  family.lasting_evidence = family.trial.lasting_evidence();
  if (family.lasting_evidence >= kDetection) families.push_back(std::move(family));
}

// Samples a day, if they come at equal steps.
std::optional<double> regular_cadence(const Series& series) {
  std::vector<double> steps;
  for (int i = 1; i < series.size(); ++i) steps.push_back(series.days[i] - series.days[i - 1]);
  const double cadence = 1 / usual_step_days(series.days);
  Moments regularity;
  for (const double step : steps) regularity.add(std::cos(2 * kPi * step * cadence));
  return regularity.mean() < kLeastRegularity ? std::nullopt : std::optional(cadence);
}

// Samples at equal steps cannot tell a rate from its twins, which are faster or slower by a turn a
// step, or turn the other way. This is the slowest of them.
double slowest_twin(double turns_per_day, double cadence) {
  return std::abs(std::remainder(turns_per_day, cadence));
}

// Whether two rates give the samples the same spin phases, so that no data can tell them apart.
// Opposite phases will do if the axis may be turned over.
bool fit_alike(const Target& target, const Series& series, double rate, double other) {
  const auto is_whole = [&](double turns_per_day) {
    Complex sum = 0;
    for (const double days : series.days) sum += std::polar(1.0, 2 * kPi * turns_per_day * days);
    return std::abs(sum) > kSamePhases * series.size();
  };
  const Interval& range = target.planet.obliquity_range_deg;
  return is_whole(rate - other) ||
         (fits_axis(target) && range.low + range.high == 180 && is_whole(rate + other));
}

// The apparent rates to try. The twins of the best are tried whatever their odds.
std::vector<ApparentRate> rates_to_try(const Series& series,
                                       const std::vector<ApparentRate>& apparent,
                                       const Interval& range) {
  std::vector<ApparentRate> rates;
  for (const ApparentRate& rate : apparent) {
    if (rates.size() < kRatesTried) rates.push_back(rate);
  }
  const std::optional<double> regular = regular_cadence(series);
  if (!regular) return rates;

  const ApparentRate best = rates.front();
  const double cadence = *regular, folded = slowest_twin(best.turns_per_day, cadence);
  for (double k = std::floor(range.low / cadence);
       k * cadence - folded <= range.high && rates.size() < kRatesAndTwins; ++k) {
    for (const double twin : {k * cadence - folded, k * cadence + folded}) {
      const auto same = [&](const ApparentRate& known) {
        return std::abs(known.turns_per_day - twin) < 2 * known.error_per_day;
      };
      if (twin >= range.low && twin <= range.high && std::ranges::none_of(rates, same))
        rates.push_back({twin, best.error_per_day});
    }
  }
  return rates;
}

// Brings each family's weight nearer to that of the first, by what their reductions may differ.
void forgive_jitter(const Target& target, const Series& series, std::vector<Family>& families) {
  const std::optional<double> cadence = regular_cadence(series);
  const double rate = families.front().rate(), best = families.front().log_weight();
  for (Family& family : families) {
    double jitter = kReductionJitter;
    if (cadence && std::abs(slowest_twin(rate, *cadence) - slowest_twin(family.rate(), *cadence)) <
                       1 / target.orbit.period_days) {
      jitter = fit_alike(target, series, rate, family.rate()) ? 1 : kTwinJitter;
    }
    const double forgiven = std::min(best - family.log_weight(), jitter * best);
    for (TurnCount& count : family.counts) count.log_weight += forgiven;
  }
}

// Half the true rate keeps all of its orders, and more of the weather, so it gains more over noise.
// The multiples of the first family are therefore weighed against it by their patterns alone.
// Weather whose strength changes round the orbit adds to a pattern's gain, so under cloud a
// multiple must also have more evidence that its pattern lasts.
void weigh_multiples(const Target& target, const Series& series, const Interval& range, int threads,
                     std::vector<Family>& families) {
  const ApparentRate first = families.front().apparent;
  const double weight = families.front().log_weight(), gain = families.front().trial.pattern_gain();
  const bool cloudy = has_weather(families.front().trial.model(), families.front().trial.best());
  for (const double factor : kMultiples) {
    const ApparentRate multiple{factor * first.turns_per_day,
                                std::max(1.0, factor) * first.error_per_day};
    const auto is_it = [&](const Family& family) {
      return std::abs(family.apparent.turns_per_day - multiple.turns_per_day) <
             2 * multiple.error_per_day;
    };
    if (multiple.turns_per_day < range.low || multiple.turns_per_day > range.high) continue;
    if (std::ranges::none_of(families, is_it)) {
      Family family = rough_family(target, series, multiple, threads);
      family.log_prior = kUnproposedMultiple;
      if (family.rough_gain > kPromisingShare * families.front().rough_gain)
        add_if_lasting(std::move(family), families);
    }
    for (Family& family : families) {
      if (!is_it(family)) continue;
      double lead = family.trial.pattern_gain() - gain;
      if (cloudy)
        lead = std::min(lead, family.lasting_evidence - families.front().lasting_evidence);
      const double change = weight + lead + family.log_prior - family.log_weight();
      for (TurnCount& count : family.counts) count.log_weight += change;
    }
  }
}

std::vector<Candidate> with_apparent(const std::vector<TurnCount>& counts,
                                     const ApparentRate& apparent) {
  std::vector<Candidate> candidates;
  candidates.reserve(counts.size());
  for (const TurnCount& count : counts) candidates.push_back({count, apparent});
  return candidates;
}

// A second pattern may last in what the found rate leaves over. At a half or a third of that rate,
// it is the planet's other orders, and the slower rate is the day. Otherwise one of the two is a
// deck of cloud, and since clouds are grey the more colourful is the ground. Returns the ground's
// counts, if it is not what was found.
std::vector<Candidate> ground_below(const Target& target, const Family& found, const Series& series,
                                    const Interval& range, int threads) {
  const PlanetModel model = found.trial.model();
  const Parameters& at = found.trial.best().peak.at;
  const auto other = find_deck(model, at, series, threads);
  if (!other) return {};
  const RateTrial& trial = other->trial();
  const double rate = other->rate().turns_per_day;
  if (rate < range.low || rate > range.high) return {};
  const RatePrior prior = prior_about(target, 0, found.apparent.error_per_day);
  for (const double order : {2, 3}) {
    // Each rate is apparent, and so off by up to a turn in an orbit.
    if (std::abs(order * rate - found.rate()) < (order + 1) / target.orbit.period_days)
      return counts_near(target, series, rate, prior, threads);
  }
  if (colourfulness(trial.model(), trial.best().peak.at) <= colourfulness(model, at)) return {};
  return with_apparent(counts_of(trial), {rate, found.apparent.error_per_day});
}

}  // namespace

RatePrior prior_about(const Target& target, double extra_turns_per_day,
                      double apparent_error_per_day) {
  // With vectors the target's orbit may be a mere default, and the apparent error holds the true
  // one.
  const double per_orbit = target.geometry == Geometry::kVectors ? 0 : 1 / target.orbit.period_days;
  const double error = std::max(per_orbit, kPriorWidening * apparent_error_per_day);
  return {extra_turns_per_day, error, kReachSigmas * error};
}

std::vector<Candidate> counts_near(const Target& target, const Series& series, double turns_per_day,
                                   const RatePrior& prior, int threads) {
  RateTrial trial(target, series, all_effects(), turns_per_day, prior, threads);
  trial.refine();
  if (trial.lasting_evidence() < kDetection) return {};
  return with_apparent(counts_of(trial), {turns_per_day, prior.error_per_day});
}

std::vector<Candidate> candidates_of(const Target& target, const Series& series,
                                     const std::vector<ApparentRate>& apparent,
                                     const Interval& range, int threads) {
  std::vector<Family> families;
  for (const ApparentRate& rate : rates_to_try(series, apparent, range)) {
    add_if_lasting(rough_family(target, series, rate, threads), families);
  }
  if (families.empty()) return {};
  std::swap(families.front(), *std::ranges::max_element(families, {}, &Family::log_weight));
  families.front().trial.add_hidden_counts();
  families.front().counts = counts_of(families.front().trial);
  forgive_jitter(target, series, families);
  // A body of any shape comes with its multiples proposed, and has no weather.
  if (!may_have_any_shape(target)) weigh_multiples(target, series, range, threads, families);

  std::vector<Candidate> candidates = ground_below(
      target, *std::ranges::max_element(families, {}, &Family::log_weight), series, range, threads);
  if (!candidates.empty()) return candidates;
  for (const Family& family : families) {
    for (const TurnCount& count : family.counts) candidates.push_back({count, family.apparent});
  }
  std::ranges::stable_sort(candidates, std::greater(),
                           [](const Candidate& candidate) { return candidate.count.log_weight; });
  return candidates;
}

}  // namespace palemap
