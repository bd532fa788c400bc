#include "palemap/core/posterior/posterior.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/intervals.h"
#include "palemap/core/posterior/effects/effects.h"
#include "palemap/core/posterior/report/axis_summary.h"
#include "palemap/core/posterior/report/findings.h"
#include "palemap/core/posterior/report/goodness.h"
#include "palemap/core/posterior/report/longitude_map.h"
#include "palemap/core/posterior/report/orbit_fit.h"
#include "palemap/core/posterior/report/pole.h"
#include "palemap/core/posterior/report/posterior_maps.h"
#include "palemap/core/posterior/search/mistakes.h"
#include "palemap/core/posterior/winds/winds.h"

namespace palemap {

struct PosteriorStart {
  Target target;
  std::optional<RatePrior> rate;
  int searched_samples = 0;  // At the last whole search.
  int colours = 0;
  std::vector<std::string> sources;
  Selection selection;
};

namespace {

// Other peaks, and mistakes in the target file, are looked for again once the data have grown so.
constexpr double kGrowthForSearch = 1.5;

constexpr double kAtEndDeg = 0.1;

std::string percent(double fraction) { return show(std::round(100 * fraction)) + " %"; }

std::string why_no_pattern(const Inference& inference) {
  if (gain_over_noise(inference.model, inference.best()) < kDetection) {
    return "the colour does not change with the spin by more than its noise";
  }
  if (inference.observations->rows() >= kBlocksToTellWeather &&
      inference.selection.lasting_evidence < kDetection) {
    return "the colour does not change with the spin in a way that lasts; the planet may be under "
           "cloud, or the spin period wrong";
  }
  return "";
}

// What rules out a constrained fit, whatever the shape of the axis's posterior.
std::string why_not(const Inference& inference) {
  if (!inference.shortfall.empty()) return inference.shortfall;
  if (std::string reason = why_no_pattern(inference); !reason.empty()) return reason;
  if (inference.best().peak.stop == PeakStop::kOutOfSteps) {
    return "the search for the best model ran out of steps";
  }
  if (inference.best().peak.stop == PeakStop::kStalled) {
    return "the search for the best model stalled before it had reached a peak";
  }
  return "";
}

void add_axis(const AxisPosterior& posterior, Fit& fit) {
  const AxisSummary summary = summarise(posterior.samples);
  fit.axis = summary.axis;
  set_intervals(summary.obliquity_deg, summary.theta_s_deg, fit);
  fit.modes = summary.modes;
  fit.axis_surface = posterior.surface;
  const double near = probability_near(posterior.samples, summary.axis, kConstrainedAngleDeg);
  fit.axis_probability = std::min(1.0, near);
  if (!fit.reason.empty()) return;
  std::string rival;
  if (fit.modes.size() > 1) {
    const Mode& second = fit.modes[1];
    rival = "a second mode at ζ = " + show(std::round(second.axis.obliquity_deg)) +
            "°, Θs = " + show(std::round(second.axis.theta_s_deg)) + "° has " +
            percent(second.probability) + " of the probability";
  }
  const bool distant_mode = std::ranges::any_of(fit.modes, [&](const Mode& mode) {
    return mode.probability > kMostInDistantMode &&
           separation_deg(mode.axis, summary.axis) > kConstrainedAngleDeg;
  });
  if (near < kConstrainedProbability || distant_mode) {
    fit.reason = "only " + percent(near) + " of the probability lies within " +
                 show(kConstrainedAngleDeg) + "° of this axis" +
                 (rival.empty() ? "" : "; " + rival);
  } else if (posterior.stop == LatticeStop::kOutOfBudget) {
    fit.reason = "the search over axes ran out of its budget before it had resolved the posterior";
  } else if (!rival.empty()) {
    fit.warnings.push_back(rival);
  }
}

void warn_of_cut_interval(const Interval& range_deg, Fit& fit) {
  const Interval likely = fit.obliquity_interval_deg.value().p68;
  if ((range_deg.low > 0 && likely.low < range_deg.low + kAtEndDeg) ||
      (range_deg.high < 180 && likely.high > range_deg.high - kAtEndDeg)) {
    fit.warnings.emplace_back(
        "the 68 % interval of ζ reaches an end of obliquity_range_deg, which cuts its error short");
  }
}

// The variance of the first order with the weather and the model's own error, over that without.
double variance_over_noise(const FittedPlanet& planet) {
  const Observations& observations = planet.observations();
  const LinearModel model = planet.model.build(planet.solution.peak.at);
  double sum = 0;
  for (int row = 0; row < observations.rows(); ++row)
    sum += observations.noise[1][row] / model.noise[1][row];
  return observations.rows() / sum;
}

void add_quality(const FittedPlanet& planet, const Misfit& misfit, const Selection& selection,
                 Fit& fit) {
  fit.chi2 = misfit.chi2;
  fit.dof = static_cast<int>(std::lround(std::max(0.0, misfit.dof)));
  const double noise_scale = planet.observations().blocks.noise_scale;
  fit.prior = {.slope = planet.scene.kernels->settings.slope.value(),
               .noise_scale = noise_scale,
               .excess_noise = planet.scene.excess,
               .residual_correlation = variance_over_noise(planet),
               .log_evidence = planet.solution.log_evidence(),
               .widening = selection.usual_widening,
               .jackknife_widening = selection.jackknife_widening};
  // Weather raises χ² too, so χ² itself cannot judge the errors.
  if (noise_scale > 1.15) {
    fit.warnings.push_back(
        "the fit is bad for its errors (neighbouring exposures scatter " + show(noise_scale, 2) +
        " times as much as they should), and the answer is widened to match; "
        "the errors may be too small, the spin period wrong, or the weather fast");
  }
}

TargetDoubt doubt_of(const std::optional<Mistake>& mistake) {
  return mistake ? TargetDoubt{mistake->advice, mistake->moves_axis} : TargetDoubt{};
}

InferenceSettings inference_settings(const Target& target, const Series& series,
                                     const PosteriorSettings& settings) {
  const PosteriorStart* start = settings.start.get();
  if (!start || start->target != target || start->rate != settings.rate ||
      series.size() < start->searched_samples ||
      series.size() > kGrowthForSearch * start->searched_samples) {
    return {settings.rate, settings.threads};
  }
  return {settings.rate, settings.threads, &start->selection, start->colours, start->sources};
}

Effects effects_with(const PriorWidths& widths) {
  Effects effects = all_effects();
  for (Effect& effect : effects)
    effect.prior_width = effect.use == Use::kAlways ? widths.usual : widths.optional;
  return effects;
}

void add_planet(const GroundAndDeck& found, const Series& series, bool has_pattern,
                const PosteriorSettings& settings, std::vector<Epoch>& epochs, Fit& fit) {
  const Inference& inference = found.ground;
  const FittedPlanet planet(inference, fit.axis.value_or(Axis{}));
  const LightCurve curve(planet.model, planet.solution.peak.at, series, found.deck_curve());
  add_quality(planet, misfit_of(series, curve), inference.selection, fit);
  fit.predicted_albedo = folded_albedo(planet.observations().folded, series, curve, epochs);
  add_maps(planet, series, settings.seed, epochs, fit);
  if (has_pattern) {
    add_findings(inference, planet, series, curve, fit);
    fit.winds = winds_of(found);
  }
  add_goodness(planet, series, curve, fit);
}

PosteriorFit assemble(const Target& target, const Series& series, std::vector<Epoch>& epochs,
                      const PosteriorSettings& settings) {
  const Effects effects = effects_with(settings.prior_widths);
  const GroundAndDeck found =
      infer_with_deck(target, series, effects, inference_settings(target, series, settings));
  const Inference& inference = found.ground;
  const bool searched = !inference.rough.empty();
  const std::string reversed = reversed_vector(target, series);
  PosteriorFit result{
      {.reason = reversed.empty() ? why_not(inference) : reversed, .axis = target.planet.axis}};
  Fit& fit = result.fit;
  const bool has_pattern = fit.reason.empty();
  if (fits_axis(target)) {
    add_axis(inference.axis, fit);
    warn_of_cut_interval(target.planet.obliquity_range_deg, fit);
  }
  fit.constrained = fit.reason.empty();
  if (inference.stop == SearchStop::kOutOfRounds) {
    fit.warnings.emplace_back(
        "the search was still finding further axes that fit when it ran out of rounds, so there "
        "may be more");
  }
  if (target.geometry == Geometry::kVectors) add_pole(inference, fit);
  if (!inference.shortfall.empty()) {
    fit.longitude_map = longitude_map_of(target, series, turns_per_day_of(target));
  }
  if (target.geometry == Geometry::kOrbit ||
      (target.geometry == Geometry::kVectors && target.planet.spin_period_error_hours > 0))
    fit.orbit = orbit_fit_of(inference, settings.seed);
  if (has_pattern) result.orbit = better_orbit(inference);
  if (has_pattern && settings.rate)
    result.spin_period_hours = 24 / inference.model.turns_per_day(inference.best().peak.at);
  result.refutes_period =
      settings.rate && inference.shortfall.empty() && !why_no_pattern(inference).empty();

  parallel_for(2, settings.threads, [&](int task, int) {
    if (task == 0) {
      add_planet(found, series, has_pattern, settings, epochs, fit);
    } else if (searched && fits_axis(target) && inference.shortfall.empty()) {
      result.doubt = doubt_of(
          find_mistake(inference.model, inference.rough, inference.selection, settings.threads));
    }
  });
  if (fit.constrained && result.doubt.advice.empty() && !found.deck &&
      inference.selection.solutions.size() == 1) {
    result.start = std::make_shared<PosteriorStart>(PosteriorStart{
        target, settings.rate, searched ? series.size() : settings.start->searched_samples,
        inference.observations->colours(), inference.observations->blocks.sources,
        inference.selection});
  }
  return result;
}

}  // namespace

PosteriorFit fit_posterior(const Target& target, const Series& series, std::vector<Epoch>& epochs,
                           const PosteriorSettings& settings) {
  if (series.size() == 0) return {{.reason = "there is no measurement yet"}};
  try {
    return assemble(target, series, epochs, settings);
  } catch (const std::runtime_error& error) {
    return {{.reason = std::string("no model fits these data: ") + error.what()}};
  }
}

TargetDoubt doubt_target(const Target& target, const Series& series,
                         const PosteriorSettings& settings) {
  if (series.size() == 0 || !fits_axis(target) || !shortfall_of(target, series).empty()) return {};
  try {
    const Observations observations = observe(target, series, turns_per_day_of(target));
    const PlanetModel model(observations, all_effects(), settings.rate);
    const int threads = settings.threads;
    return doubt_of(find_mistake(model, rough_solutions(model, threads), {}, threads));
  } catch (const std::runtime_error& error) {
    return {std::string("the target file cannot be tested against these data: ") + error.what(),
            true};
  }
}

}  // namespace palemap
