#include "palemap/core/posterior/winds/deck.h"

#include "palemap/core/infra/statistics.h"
#include "palemap/core/periodogram/power_spectrum.h"

namespace palemap {
namespace {

// The deck's rate over the ground's. That of Venus, 60, is beyond it.
constexpr Interval kRates{1.0 / 6, 5};
// A stretch of the periodogram lasts while a fixed map's light curve keeps its shape.
constexpr double kStretchesPerOrbit = 6, kMostTurns = 100;
constexpr int kMostSamples = 12500;
// A line only proposes a rate, so these save time and decide nothing.
constexpr double kLeastSigmas = 4;
constexpr std::size_t kMostLines = 2;
// A detection, and the log of the few hundred rates at which it could have come by chance.
constexpr double kLeastEvidence = kDetection + 6;

RateTrial trial_above(const PlanetModel& ground, const Parameters& at, const Series& residuals,
                      double turns_per_day, int threads) {
  Target target = ground.observations().target;
  target.planet.axis = at.axis;
  // A line is off by up to a turn in an orbit, as any apparent rate is, and by its own width.
  const double error = 1.5 / std::min(target.orbit.period_days, ground.observations().span_days());
  return {std::move(target),     residuals, ground.effects(), turns_per_day,
          {0, error, 4 * error}, threads};
}

RateTrial refined(RateTrial trial) {
  trial.refine();
  return trial;
}

// The lines of the residuals' spectrum that are no overtone of the ground's, nor an alias of one.
std::vector<double> foreign_lines(const Observations& data, const Series& series,
                                  const LightCurve& curve, int threads) {
  const double rate = data.blocks.turns_per_day, cadence = 1 / usual_step_days(series.days);
  const double longest_days =
      std::min(data.target.orbit.period_days / kStretchesPerOrbit, kMostTurns / rate);
  const auto of_ground = [&](int sample, std::span<double> albedo) {
    curve.add_turning(curve.of_sample(sample), false, albedo);
  };
  const ColourCurves curves =
      excerpt(colour_curves(data.target, series, 3 / rate, longest_days, of_ground), kMostSamples,
              longest_days);
  if (curves.empty()) return {};
  const double width = 1 / std::ranges::max(curves, {}, &CurveStretch::length_days).length_days();
  const auto is_grounds = [&](double line) {
    for (int m = 1; m <= 2 * kHighestOrder; ++m) {
      if (std::abs(std::abs(std::remainder(m * rate, cadence)) - line) < width) return true;
    }
    return false;
  };
  // The deck has one colour, so the others would only add noise to its line.
  const PowerSpectrum spectrum =
      power_spectra(curves, std::min(kRates.high * rate, cadence / 2), threads).front();
  std::vector<double> lines;
  for (const auto& [line, sigmas] : spectral_lines(spectrum, kRates.low * rate)) {
    if (sigmas > kLeastSigmas && !is_grounds(line) && lines.size() < kMostLines)
      lines.push_back(line);
  }
  return lines;
}

}  // namespace

Deck::Deck(const PlanetModel& ground, const Parameters& at, Series residuals, double turns_per_day,
           int threads)
    : residuals_(std::move(residuals)),
      trial_(refined(trial_above(ground, at, residuals_, turns_per_day, threads))),
      curve_(trial_.model(), trial_.best().peak.at, residuals_) {}

bool can_show_deck(const Target& target) {
  return target.geometry == Geometry::kOrbit && target.flux_unit != FluxUnit::kRelative;
}

// A line may be any of the deck's first three orders.
std::unique_ptr<const Deck> find_deck(const PlanetModel& ground, const Parameters& at,
                                      const Series& series, int threads) {
  const Observations& data = ground.observations();
  if (!can_show_deck(data.target)) return nullptr;
  const LightCurve curve(ground, at, series);
  const std::vector<double> lines = foreign_lines(data, series, curve, threads);
  if (lines.empty()) return nullptr;
  const Series residuals = curve.taken_from(series);
  const double apart = 4 / std::min(data.target.orbit.period_days, data.span_days());
  std::vector<double> tried{data.blocks.turns_per_day};
  double best_rate = 0, best_gain = kLeastEvidence;
  for (const double line : lines) {
    for (const double rate : {line, line / 2, line / 3}) {
      const auto is_near = [&](double known) { return std::abs(rate - known) < apart; };
      if (rate < kRates.low * tried.front() || std::ranges::any_of(tried, is_near)) continue;
      tried.push_back(rate);
      const RateTrial trial = trial_above(ground, at, residuals, rate, threads);
      const double gain = trial.pattern_gain();
      if (gain < best_gain || trial.lasting_evidence() < kDetection) continue;
      best_gain = gain;
      best_rate = rate;
    }
  }
  if (best_rate == 0) return nullptr;
  auto deck = std::make_unique<const Deck>(ground, at, residuals, best_rate, threads);
  return deck->trial().lasting_evidence() < kLeastEvidence ? nullptr : std::move(deck);
}

double colourfulness(const PlanetModel& model, const Parameters& at) {
  const Eigen::MatrixXd spectra = model.observations().to_bands * model.scene(at).ground_colours();
  return (spectra.rowwise() - spectra.colwise().mean()).squaredNorm() / spectra.squaredNorm();
}

}  // namespace palemap
