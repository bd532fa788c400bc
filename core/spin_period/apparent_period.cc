#include "palemap/core/spin_period/apparent_period.h"

#include <numeric>

#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/periodogram/power_spectrum.h"
#include "palemap/core/spin_period/rate_fit.h"

namespace palemap {
namespace {

constexpr double kStretchesPerOrbit = 12;
constexpr int kFewestSamples = 12;
// The rates are compared on ever more samples, until the answer is beyond doubt.
constexpr std::array kExcerptSamples{500, 2500, 12500};
constexpr double kBeyondDoubt = 20;  // ln odds against no period, as is the next.
constexpr double kDetected = 7;
constexpr double kRuledOut = 10;  // ln odds against a rival rate.
// Noise alone gives a line this high in fewer than one spectrum in 1000 of 3000 rates.
constexpr double kSureSigmas = 5;
// Earth's clouds move at about 10 m/s, which at 30° latitude is this many turns a day.
constexpr double kWindTurnsPerDay = 0.025;
// Rates up to this factor outside the range compete too, at 1 : 100, so that a period which the
// range misses is not reported as its half or its double.
constexpr double kBeyondRange = 2;
constexpr double kOutsidePrior = 0.01;
constexpr double kBrightVariance = 10;  // Of the light curve, over that of its noise.
constexpr double kLeastProbability = 0.005;
constexpr double kLeastTurns = 1.1;  // In one stretch. With fewer, nothing has been seen to repeat.

struct Search {
  Interval range;
  double orbit_days = 0;
  double stretch_days = 0;  // The longest.
  int threads = 1;
  RateFit aperiodic;
  std::vector<RateFit> fits;  // Likeliest first.

  bool may_try(double rate) const {
    return rate >= range.low / kBeyondRange && rate <= range.high * kBeyondRange;
  }

  bool in_range(const RateFit& fit) const {
    const double margin = 2 * std::min(fit.error_per_day, fit.turns_per_day / 50) + 2 / orbit_days;
    return fit.turns_per_day > range.low - margin && fit.turns_per_day < range.high + margin;
  }

  // Against no period, with a prior that is uniform in the logarithm of the rate.
  double log_odds(const RateFit& fit) const {
    const double width = std::sqrt(2 * kPi) * fit.error_per_day / fit.turns_per_day;
    const double prior = std::min(1.0, width / std::log(range.high / range.low));
    return fit.log_posterior() - aperiodic.log_posterior() +
           std::log(in_range(fit) ? prior : prior * kOutsidePrior);
  }
};

bool same_peak(const RateFit& a, const RateFit& b) {
  return std::abs(a.turns_per_day - b.turns_per_day) <
         2 * std::max(a.error_per_day, b.error_per_day);
}

// The best peaks of a scan with typical hyperparameters. Its short coherence makes peaks several
// steps wide.
std::vector<RateFit> scanned_rates(const RateFitter& fitter, const Search& search) {
  constexpr double kStep = 0.025, kCoherentTurns = 8;
  constexpr int kPeaks = 4;
  const double lowest = search.range.low / kBeyondRange;
  const double log_span = std::log(search.range.high * kBeyondRange / lowest);
  std::vector<RateFit> scan(static_cast<int>(log_span / kStep) + 1);
  parallel_for(static_cast<int>(scan.size()), search.threads, [&](int k, int) {
    const double rate = lowest * std::exp(k * kStep);
    scan[k] = fitter.guess(rate, kCoherentTurns / rate);
    scan[k].error_per_day = rate * kStep / 2;
  });
  std::vector<RateFit> peaks;
  for (std::size_t k = 0; k < scan.size(); ++k) {
    const double height = scan[k].log_posterior();
    if (k > 0 && height <= scan[k - 1].log_posterior()) continue;
    if (k + 1 < scan.size() && height < scan[k + 1].log_posterior()) continue;
    peaks.push_back(scan[k]);
  }
  std::ranges::stable_sort(peaks, std::greater(),
                           [&](const RateFit& fit) { return search.log_odds(fit); });
  if (peaks.size() > kPeaks) peaks.resize(kPeaks);
  return peaks;
}

// A faint signal shows only as a line in the spectrum of all the data, at the rate or at twice it.
std::vector<RateFit> line_rates(const RateFitter& fitter, const Search& search,
                                const std::vector<SpectralLine>& lines) {
  std::vector<RateFit> fits;
  for (const auto& [line, sigmas] : lines) {
    for (const double rate : {line, line / 2}) {
      const RateFit place{rate, 0.25 / search.stretch_days};
      const auto known = [&](const RateFit& other) { return same_peak(place, other); };
      if (!search.may_try(rate) || std::ranges::any_of(fits, known)) continue;
      fits.push_back(fitter.guess(rate, search.orbit_days / kStretchesPerOrbit));
      fits.back().error_per_day = place.error_per_day;
    }
  }
  return fits;
}

// What the best rate may be mistaken for: its overtones, its fractions, and its aliases at the
// usual step between samples.
std::vector<RateFit> related_rates(const ColourCurves& curves, const Search& search) {
  constexpr std::size_t kMostRelatives = 16;
  const RateFit& best = search.fits.front();
  std::vector<RateFit> relatives;
  const auto add = [&](double rate, double error) {
    RateFit fit{rate, error, best.colours};
    const auto known = [&](const RateFit& other) { return same_peak(fit, other); };
    if (std::ranges::none_of(search.fits, known)) relatives.push_back(fit);
  };
  for (const double factor : {0.5, 2.0, 1.0 / 3}) {
    const double rate = factor * best.turns_per_day;
    if (search.may_try(rate)) add(rate, factor * best.error_per_day);
  }
  const double cadence =
      1 / usual_step_days(std::ranges::max(curves, {}, &CurveStretch::size).days);
  const double folded = std::abs(std::remainder(best.turns_per_day, cadence));
  for (double k = std::floor(search.range.low / cadence);
       k * cadence - folded <= search.range.high && relatives.size() < kMostRelatives; ++k) {
    for (const double rate : {k * cadence - folded, k * cadence + folded}) {
      if (rate >= search.range.low && rate <= search.range.high) add(rate, best.error_per_day);
    }
  }
  return relatives;
}

void improve(const RateFitter& fitter, int threads, std::vector<RateFit>& fits) {
  parallel_for(static_cast<int>(fits.size()), threads, [&](int k, int) {
    fitter.tune(fits[k]);
    fitter.refine(fits[k]);
  });
}

// Sorts the fits, and drops those that repeat a better one or trail the best by `margin`.
void rank(Search& search, double margin) {
  std::ranges::stable_sort(search.fits, std::greater(),
                           [&](const RateFit& fit) { return search.log_odds(fit); });
  std::vector<RateFit> kept;
  for (const RateFit& fit : search.fits) {
    const auto repeats = [&](const RateFit& better) { return same_peak(fit, better); };
    if (std::ranges::any_of(kept, repeats)) continue;
    if (kept.empty() || search.log_odds(fit) > search.log_odds(kept.front()) - margin) {
      kept.push_back(fit);
    }
  }
  search.fits = std::move(kept);
}

// The root mean square of the planet's angular speed round its star, in turns a day.
double orbital_rate(const Target& target, const ColourCurves& curves) {
  const double e = target.orbit.eccentricity;
  double squares = 0;
  for (const CurveStretch& stretch : curves) {
    const double middle = target.epoch + stretch.days[stretch.size() / 2];
    const double distance = orbit_point(target, middle).relative_distance;
    squares += stretch.size() * (1 - e * e) / std::pow(distance, 4);
  }
  return std::sqrt(squares / sample_count(curves)) / target.orbit.period_days;
}

std::vector<ApparentRate> rates_of(const Search& search, double orbital_rate) {
  std::vector<ApparentRate> rates;
  double sum = 0;
  for (const RateFit& fit : search.fits) {
    const double odds = std::exp(search.log_odds(fit) - search.log_odds(search.fits.front()));
    if (odds < kLeastProbability || !search.in_range(fit)) continue;
    rates.push_back({fit.turns_per_day,
                     apparent_error_per_day(fit.error_per_day, orbital_rate, fit.weather_share),
                     odds});
    sum += odds;
  }
  for (ApparentRate& rate : rates) rate.probability /= sum;
  return rates;
}

std::string hours(double turns_per_day) { return show(24 / turns_per_day, 3) + " h"; }

// Drops the colours that hold only noise, since each costs as much time as one that varies. If
// none stands out alone, they may still do so together.
void keep_varying_colours(double lowest_per_day, ColourCurves& curves,
                          std::vector<PowerSpectrum>& spectra) {
  const auto varies = [&](const PowerSpectrum& spectrum) {
    const std::vector<SpectralLine> lines = spectral_lines(spectrum, lowest_per_day);
    const double mean =
        std::reduce(spectrum.power.begin(), spectrum.power.end()) / spectrum.power.size();
    return mean > 1 + kSureSigmas / std::sqrt(sample_count(curves) / 2.0) ||
           (!lines.empty() && lines[0].sigmas > kSureSigmas - 1);
  };
  if (std::ranges::none_of(spectra, varies)) return;
  for (int c = static_cast<int>(spectra.size()) - 1; c >= 0; --c) {
    if (varies(spectra[c])) continue;
    spectra.erase(spectra.begin() + c);
    for (CurveStretch& stretch : curves) {
      stretch.value.erase(stretch.value.begin() + c);
      stretch.weight.erase(stretch.weight.begin() + c);
    }
  }
}

// The strongest lines. Once one is sure, the doubtful ones are not worth their time.
std::vector<SpectralLine> lines_to_try(const PowerSpectrum& spectrum, double lowest_per_day) {
  constexpr std::size_t kLines = 3;
  std::vector<SpectralLine> lines = spectral_lines(spectrum, lowest_per_day);
  if (lines.size() > kLines) lines.resize(kLines);
  if (!lines.empty() && lines[0].sigmas > kSureSigmas) {
    std::erase_if(lines, [](const SpectralLine& line) { return line.sigmas < kSureSigmas; });
  }
  return lines;
}

// Improves the fits on these curves, adds the best one's relatives if asked, and ranks them all.
void compete(const ColourCurves& curves, const RateFitter& fitter, bool with_relatives,
             Search& search) {
  improve(fitter, search.threads, search.fits);
  rank(search, INFINITY);
  // A bright planet's clouds can hide all but an overtone, which alone does worse than no period.
  const RateFit& first = search.fits.front();
  const bool bright = first.colours.front().variance > kBrightVariance;
  if (with_relatives && (bright || search.log_odds(first) > 0)) {
    std::vector<RateFit> relatives = related_rates(curves, search);
    improve(fitter, search.threads, relatives);
    search.fits.insert(search.fits.end(), relatives.begin(), relatives.end());
  }
  // A fit that is still in the race is tuned again, since one pass may not have reached its top.
  rank(search, (with_relatives ? 3 : 1) * kRuledOut);
  if (search.fits.size() == 1) return;
  const RateFit best = search.fits.front();
  for (RateFit& fit : search.fits) fitter.borrow(best, fit);
  if (with_relatives) improve(fitter, search.threads, search.fits);
  rank(search, kRuledOut);
}

// Noise that is correlated in time gives false periods wherever the drift's shape is a little
// wrong. They fade within a turn, or are weaker than a drift that exceeds the photons' noise.
double odds_needed(const RateFit& fit) {
  const ColourFit& strongest = *std::ranges::max_element(
      fit.colours, {}, [](const ColourFit& one) { return one.parameters[ColourFit::kAmplitude]; });
  const double turns = fit.turns_per_day * std::exp(strongest.parameters[ColourFit::kCoherence]);
  const bool drowned = strongest.parameters[ColourFit::kDrift] >
                       std::max(0.0, strongest.parameters[ColourFit::kAmplitude]);
  return turns < 1 || drowned ? kBeyondDoubt : kDetected;
}

// Leaves the rates that the data allow in `search`, likeliest first; none if nothing repeats.
void compare_rates(const ColourCurves& curves, const std::vector<SpectralLine>& lines,
                   Search& search) {
  const double least_days = 1.5 / search.range.low;
  const bool sure_line = !lines.empty() && lines[0].sigmas > kSureSigmas;
  bool relatives_tried = false;
  for (const int samples : kExcerptSamples) {
    const ColourCurves part = excerpt(curves, samples, least_days);
    const bool first = samples == kExcerptSamples.front();
    const bool last =
        samples == kExcerptSamples.back() || sample_count(part) == sample_count(curves);
    const RateFitter fitter(part, search.orbit_days);
    if (first) search.aperiodic = fitter.guess(0, 1);
    fitter.tune(search.aperiodic);
    fitter.tune(search.aperiodic);
    if (first && (last || !sure_line)) search.fits = scanned_rates(fitter, search);
    // A faint line may have been lost on fewer samples, so the lines are tried afresh.
    if (!relatives_tried) {
      for (const RateFit& line : line_rates(fitter, search, lines)) {
        const auto known = [&](const RateFit& fit) { return same_peak(fit, line); };
        if (!first) std::erase_if(search.fits, known);
        if (std::ranges::none_of(search.fits, known)) search.fits.push_back(line);
      }
    }
    if (search.fits.empty()) {
      if (last) return;
      continue;
    }
    compete(part, fitter, !relatives_tried, search);
    const double odds = search.log_odds(search.fits.front());
    relatives_tried = odds > kDetected;
    if (last || (search.fits.size() == 1 && odds > kBeyondDoubt)) {
      if (odds < odds_needed(search.fits.front())) search.fits.clear();
      if (last) return;
      const ColourCurves most = excerpt(curves, kExcerptSamples.back(), least_days);
      RateFitter(most, search.orbit_days).refine(search.fits.front());
      return;
    }
    if (!relatives_tried)
      std::erase_if(search.fits, [&](const RateFit& fit) { return search.log_odds(fit) < 0; });
  }
}

// Empty if the best rate can be reported.
std::string why_no_period(const Search& search) {
  if (search.fits.empty()) {
    return "no period between " + hours(search.range.high) + " and " + hours(search.range.low) +
           " stands out from the noise";
  }
  const RateFit& best = search.fits.front();
  if (best.turns_per_day * search.stretch_days < kLeastTurns) {
    return "the light curve varies, but no visit is long enough to see it repeat";
  }
  if (!search.in_range(best)) {
    return "the light curve repeats in about " + hours(best.turns_per_day) +
           ", which is outside spin_period_search_hours";
  }
  return "";
}

}  // namespace

double apparent_error_per_day(double of_fit, double orbital_rate, double weather_share) {
  return std::hypot(of_fit, orbital_rate, kWindTurnsPerDay * weather_share);
}

ApparentPeriod find_apparent_period(const Target& target, const Series& series,
                                    const Interval& turns_per_day, int threads) {
  Search search{.range = turns_per_day, .orbit_days = target.orbit.period_days, .threads = threads};
  const double slowest_days = 1 / turns_per_day.low;
  const double longest_days =
      std::clamp(3 * slowest_days, search.orbit_days / kStretchesPerOrbit, search.orbit_days / 2);
  ColourCurves curves = colour_curves(target, series, slowest_days, longest_days);
  if (sample_count(curves) < kFewestSamples) {
    return {.reason = "too few exposures lie close together to show a period"};
  }
  for (const CurveStretch& stretch : curves) {
    search.stretch_days = std::max(search.stretch_days, stretch.length_days());
  }
  std::vector<PowerSpectrum> spectra = power_spectra(curves, 2 * turns_per_day.high);
  keep_varying_colours(turns_per_day.low, curves, spectra);
  const PowerSpectrum spectrum = mean_spectrum_of(spectra);
  compare_rates(curves, lines_to_try(spectrum, turns_per_day.low), search);
  ApparentPeriod result{.reason = why_no_period(search),
                        .periodogram = periodogram_to_draw(spectrum, turns_per_day)};
  if (!result.reason.empty()) return result;
  result.rates = rates_of(search, orbital_rate(target, curves));
  result.weather_only = search.fits.front().weather_share > 0.5;
  return result;
}

}  // namespace palemap
