#include "palemap/core/posterior/posterior.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/intervals.h"
#include "palemap/core/posterior/axis_summary.h"
#include "palemap/core/posterior/evidence_search.h"
#include "palemap/core/posterior/hyperparameters.h"
#include "palemap/core/posterior/posterior_map.h"
#include "palemap/core/posterior/residuals.h"

namespace palemap {
namespace {

constexpr double kLeastArcDeg = 90;
constexpr double kLeastSpinSignal = 30;
// The axis is constrained when this much of the probability lies within this angle of it.
constexpr double kConstrainedProbability = 0.9;
constexpr double kConstrainedAngleDeg = 30;
constexpr int kMapDraws = 16;
// Too few data leave long thin ridges, which are costly to follow and will not be quoted.
constexpr std::size_t kEvaluations = 5000, kEvaluationsIfHopeless = 700;

std::string percent(double fraction) { return show(std::round(100 * fraction)) + " %"; }

// The hyperparameters that the evidence chooses at one axis, and what follows from them.
struct Tuned {
  Hyperparameters hyper;
  GaussianModel model;
  Residuals residuals;
  double log_evidence = 0;
};

Tuned tune(const Observations& observations, const Axis& axis, const Hyperparameters& start) {
  HarmonicDesign designs(observations, kMapDegree);
  const Columns& design = designs.build(axis);
  Tuned tuned{fit_hyperparameters(observations, design, start)};
  tuned.model = with_shared_weights(gaussian_model(observations, tuned.hyper));
  tuned.residuals = residuals_of(observations, tuned.model, design);
  tuned.log_evidence = EvidenceSolver().log_evidence(tuned.model, design);
  return tuned;
}

// The hyperparameters depend on the axis at which they are fitted, and the best axis on them. At a
// wrong axis the misfit passes for noise, so the two are found in turn until they agree.
AxisDistribution explore(const Target& target, const Observations& observations, int threads,
                         bool hopeless, Tuned& tuned) {
  const Interval& range = target.planet.obliquity_range_deg;
  EvidenceSearch search(observations, threads);
  const Hyperparameters first = first_hyperparameters(observations);
  Axis best = search.best_axis(gaussian_model(observations, first), range);
  tuned = tune(observations, best, first);
  // Local rounds settle that for a bright planet at a fraction of a lattice's cost.
  for (int round = 0; round < 3; ++round) {
    const AxisValue peak =
        refine_axis([&](const Axis& axis) { return -search.log_evidence(tuned.model, axis); },
                    range, best, 1, 0.03);
    if (-peak.value < tuned.log_evidence + tuned.residuals.correlation) break;
    best = peak.axis;
    tuned = tune(observations, best, tuned.hyper);
  }
  for (int round = 0;; ++round) {
    const double temperature = tuned.residuals.correlation;
    AxisDistribution distribution = explore_axes(
        [&](const Axis& axis, int worker) {
          return search.log_evidence(tuned.model, axis, worker) / temperature;
        },
        range, threads, hopeless ? kEvaluationsIfHopeless : kEvaluations);
    const AxisSample peak = std::ranges::max(distribution.samples, {}, &AxisSample::log_density);
    if (hopeless || round == 3 || peak.log_density < tuned.log_evidence / temperature + 3)
      return distribution;
    tuned = tune(observations, peak.axis, tuned.hyper);
  }
}

// What rules out a constrained fit before it is made.
std::string why_hopeless(const Target& target, const Observations& observations) {
  if (!observations.ground.separable) {
    return "there are fewer bands than surfaces, so the surfaces cannot be told apart";
  }
  std::vector<double> times;
  times.reserve(observations.rows.size());
  for (const Row& row : observations.rows) times.push_back(target.epoch + row.days);
  return coverage_shortfall(target, times, kLeastArcDeg);
}

void add_axis(const AxisSummary& summary, const std::vector<AxisSample>& samples, Fit& fit) {
  fit.axis = summary.axis;
  set_intervals(summary.obliquity_deg, summary.theta_s_deg, fit);
  fit.modes = summary.modes;
  std::string rival;
  if (fit.modes.size() > 1) {
    const Mode& second = fit.modes[1];
    rival = "a second mode at ζ = " + show(std::round(second.axis.obliquity_deg)) +
            "°, Θs = " + show(std::round(second.axis.theta_s_deg)) + "° has " +
            percent(second.probability) + " of the probability";
  }
  const double near = probability_near(samples, summary.axis, kConstrainedAngleDeg);
  if (fit.reason.empty() && near < kConstrainedProbability) {
    fit.reason = "only " + percent(near) + " of the probability lies within " +
                 show(kConstrainedAngleDeg) + "° of this axis" +
                 (rival.empty() ? "" : "; " + rival);
  } else if (fit.reason.empty() && !rival.empty()) {
    fit.warnings.push_back(rival);
  }
}

void add_quality(const Target& target, const Observations& observations, const Tuned& tuned,
                 Fit& fit) {
  const Residuals& residuals = tuned.residuals;
  fit.chi2 = residuals.chi2;
  fit.dof = static_cast<int>(std::lround(residuals.dof));
  Prior prior{.slope = tuned.hyper.slope,
              .noise_scale = tuned.hyper.noise_scale,
              .excess_noise = tuned.hyper.excess_noise,
              .residual_correlation = residuals.correlation,
              .log_evidence = tuned.log_evidence};
  for (std::size_t k = 0; k < tuned.hyper.amplitude.size(); ++k) {
    prior.amplitude[target.surfaces[observations.ground.mapped[k]].name] = tuned.hyper.amplitude[k];
  }
  fit.prior = std::move(prior);
  if (residuals.dof >= 1 &&
      residuals.chi2 / residuals.dof > 1 + std::max(0.3, 5 * std::sqrt(2 / residuals.dof))) {
    fit.warnings.push_back("the fit is bad for its errors (reduced χ² " +
                           show(residuals.chi2 / residuals.dof, 3) +
                           "), and the answer is widened to match; check the errors, the spin "
                           "period, the orbit and the spectra");
  }
  if (residuals.correlation > 2) {
    fit.warnings.push_back(
        "the residuals are correlated, as from clouds or a wrong period, and the answer is "
        "widened " +
        show(std::sqrt(residuals.correlation), 2) + " times");
  }
}

}  // namespace

Fit fit_posterior(const Target& target, const Stacks& stacks, std::vector<Epoch>& epochs,
                  const PosteriorSettings& settings) {
  const Observations observations =
      observe(target, stacks, settings.area_scale, Orbits::kShareRows);
  if (observations.rows.empty()) return {.reason = "there is no measurement yet"};
  if (observations.colours.count == 0) {
    return {.reason = "there are fewer bands than surfaces, and the clouds can mimic any ground"};
  }
  Fit fit{.reason = why_hopeless(target, observations), .axis = target.planet.axis};
  const bool hopeless = !fit.reason.empty();
  Tuned tuned;
  std::vector<Axis> draws;
  if (fits_axis(target)) {
    AxisDistribution distribution =
        explore(target, observations, settings.threads, hopeless, tuned);
    if (settings.axis_shift_with_period) {
      distribution.samples = blurred(distribution.samples, *settings.axis_shift_with_period,
                                     target.planet.obliquity_range_deg);
    }
    const AxisSummary summary = summarise(distribution.samples, kMapDraws);
    add_axis(summary, distribution.samples, fit);
    fit.axis_surface = std::move(distribution.surface);
    draws = summary.draws;
  } else {
    tuned = tune(observations, fit.axis.value_or(Axis{}), first_hyperparameters(observations));
  }
  if (!hopeless && tuned.residuals.spin_signal < kLeastSpinSignal) {
    fit.reason = "the colour does not change with the spin by more than its noise";
  }
  fit.constrained = fit.reason.empty();
  add_quality(target, observations, tuned, fit);
  add_posterior_map(target, observations, tuned.model, fit.axis.value_or(Axis{}), draws,
                    tuned.residuals.correlation, epochs, fit);
  return fit;
}

}  // namespace palemap
