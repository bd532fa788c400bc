#include "palemap/core/posterior/inference.h"

#include <numeric>

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/solver/axis_search.h"

namespace palemap {
namespace {

constexpr double kLeastArcDeg = 90;
constexpr std::size_t kTimesForCoverage = 2000;
// Too few data leave long thin ridges, which are costly to follow and will not be quoted.
constexpr std::size_t kEvaluations = 5000;
constexpr std::size_t kEvaluationsIfHopeless = 500;
// A sample this much higher than every solution, in the log, lies on a peak that was missed.
constexpr double kMissedPeak = 2;
constexpr int kRounds = 3;
// The map of the axes holds the best peak's traits, so another peak shows in it as a mere bump.
// Bumps are climbed if their Δχ² is below this, and they lie this far from every known peak.
constexpr double kBumpDeltaChi2 = 24;
constexpr double kBumpApartDeg = 12;
constexpr std::size_t kMostBumps = 2;

// No real planet follows the model's laws exactly, and snow least of all. These are the measured
// ratios of the axis's scatter to its formal error, in docs/model.md.
constexpr double kWidening = 1.15;
constexpr double kWideningWithGlint = 1.35;
constexpr double kWideningWithSeasons = 1.65;
constexpr double kStrongEvidence = 20;
// With weather: for the most days observed, and for the fewest.
constexpr Interval kWideningWithWeather{1.25, 1.65};
constexpr Interval kDaysOfWeather{100, 300};

double up_to(double most, double evidence, double evidence_for_most = kStrongEvidence) {
  return std::lerp(kWidening, most, std::clamp(evidence / evidence_for_most, 0.0, 1.0));
}

std::optional<Solution> missed_peak(const Inference& inference) {
  const std::vector<AxisSample>& samples = inference.axis.samples;
  const auto top = std::ranges::max_element(samples, {}, &AxisSample::log_density);
  for (const Solution& s : inference.selection.solutions) {
    if (s.peak.log_density + s.peak.log_volume + s.log_prior >
        top->log_density * square(inference.widening) - kMissedPeak) {
      return std::nullopt;
    }
  }
  Solution start = inference.selection.solutions[inference.axis.solution_of[top - samples.begin()]];
  start.peak.at.axis = top->axis;
  return start;
}

// Highest first.
std::vector<Axis> bumps_in(const AxisSurface& surface, const std::vector<Solution>& solutions) {
  std::vector<Axis> bumps;
  if (surface.delta_chi2.empty()) return bumps;
  for (const auto& minimum : local_minima(surface, solutions.size() + kMostBumps)) {
    const auto known = [&](const Solution& solution) {
      return separation_deg(minimum.axis, solution.peak.at.axis) < kBumpApartDeg;
    };
    if (bumps.size() < kMostBumps && minimum.value < kBumpDeltaChi2 &&
        std::ranges::none_of(solutions, known)) {
      bumps.push_back(minimum.axis);
    }
  }
  return bumps;
}

// The free x at a given axis: a Gaussian, whose mean moves with the axis.
struct Conditional {
  Eigen::MatrixXd slope;
  Eigen::MatrixXd spread;
};

Conditional conditional_of(const Peak& peak, bool has_axis) {
  Conditional conditional{Eigen::MatrixXd::Zero(peak.covariance.rows(), 2)};
  Eigen::MatrixXd covariance = peak.covariance;
  if (has_axis) {
    conditional.slope =
        Cholesky(peak.axis_covariance).solve(peak.with_axis.transpose()).transpose();
    covariance -= conditional.slope * peak.with_axis.transpose();
  }
  const SymmetricEigen eigen = symmetric_eigen(covariance);
  conditional.spread = eigen.vectors * eigen.values.cwiseMax(0).cwiseSqrt().asDiagonal();
  return conditional;
}

}  // namespace

double turns_per_day_of(const Target& target) {
  return 24 / target.planet.spin_period_hours.value_or(24);
}

PlanetModel model_of(const Observations& observations, const std::optional<RatePrior>& searched) {
  const Target& target = observations.target;
  const double hours =
      target.geometry == Geometry::kOrbit ? target.planet.spin_period_error_hours : 0;
  const double error = hours * square(turns_per_day_of(target)) / 24;
  return {
      observations,
      {orbit_priors(target).front().prior, searched.value_or(RatePrior{0, error, 4 * error}), {}}};
}

std::string shortfall_of(const Target& target, const Series& series) {
  // Samples that are close together add nothing to the arc.
  const double step = target.orbit.period_days / kTimesForCoverage;
  std::vector<double> times;
  for (const double days : series.days) {
    if (times.empty() || target.epoch + days > times.back() + step)
      times.push_back(target.epoch + days);
  }
  return coverage_shortfall(target, times, kLeastArcDeg);
}

double widening_for(const Observations& observations, const Selection& selection) {
  const Features& features = selection.solutions.front().hypothesis.features;
  if (!features.optics && !features.seasons) return 1;
  // Seasons that are barely detected need not be weak: a shift of the axis can stand in for them.
  const double widening =
      std::max(up_to(kWideningWithGlint, selection.evidence.glint),
               up_to(kWideningWithSeasons, selection.evidence.seasons, kDetection));
  if (!selection.has_weather) return widening;
  double days = 0;
  for (const Block& block : observations.blocks.list) days += block.observed_days;
  const double lacking = (kDaysOfWeather.high - days) / (kDaysOfWeather.high - kDaysOfWeather.low);
  return std::max(widening, std::lerp(kWideningWithWeather.low, kWideningWithWeather.high,
                                      std::clamp(lacking, 0.0, 1.0)));
}

double glint_log_bayes_factor(const FeatureEvidence& evidence) {
  if (evidence.seasons < kDetection) return evidence.glint;
  return evidence.glint / square(up_to(kWideningWithSeasons, evidence.seasons));
}

Inference infer(const Target& target, const Series& series, const InferenceSettings& settings) {
  auto observations =
      std::make_unique<const Observations>(observe(target, series, turns_per_day_of(target)));
  const PlanetModel model = model_of(*observations, settings.rate);
  Inference inference{std::move(observations), model, {}, {}, {}, shortfall_of(target, series)};
  const bool hopeless = !inference.shortfall.empty();
  const int threads = settings.threads;

  // Returns a peak that the solutions lack, if the map of the axes shows one.
  const auto settle = [&](const std::vector<Solution>& peaks,
                          const Selection* earlier) -> std::optional<Solution> {
    inference.selection = select_features(model, peaks, threads, earlier);
    inference.widening = widening_for(model.observations(), inference.selection);
    if (!fits_axis(target)) return std::nullopt;
    inference.axis = axis_posterior(model, inference.selection.solutions, inference.widening,
                                    hopeless ? kEvaluationsIfHopeless : kEvaluations, threads);
    return hopeless ? std::nullopt : missed_peak(inference);
  };

  const Selection* earlier = settings.earlier;
  const bool can_follow = earlier && settings.earlier_colours == model.observations().colours();
  if (!can_follow || settle(refined(model, {earlier->fullest}, {}, threads), earlier)) {
    inference.rough = rough_solutions(model, orbit_priors(target), threads);
    std::vector<Solution> solutions = inference.rough;
    if (hopeless) solutions.erase(solutions.begin() + 1, solutions.end());
    for (int round = 0; round < kRounds; ++round) {
      solutions = refined(model, solutions, {}, threads);
      if (round == 0 && !hopeless) solutions = with_hidden_peaks(model, solutions, threads);
      const std::optional<Solution> missed = settle(solutions, nullptr);
      if (missed) {
        solutions = inference.selection.solutions;
        solutions.insert(solutions.begin(), *missed);
        continue;
      }
      if (hopeless || round > 0) break;
      const auto more =
          with_peaks_near(model, solutions, bumps_in(inference.axis.surface, solutions),
                          kNegligiblePeak * square(inference.widening), threads);
      if (!more) break;
      solutions = *more;
    }
  }
  inference.model = model.with(inference.best().hypothesis);
  return inference;
}

std::vector<double> solution_probabilities(const Inference& inference) {
  const std::vector<Solution>& solutions = inference.selection.solutions;
  const AxisPosterior& axis = inference.axis;
  std::vector<double> probabilities(solutions.size());
  for (std::size_t k = 0; k < axis.samples.size(); ++k) {
    probabilities[axis.solution_of[k]] += axis.samples[k].probability;
  }
  for (std::size_t k = 0; k < solutions.size() && axis.samples.empty(); ++k) {
    probabilities[k] = std::exp(solutions[k].log_evidence() - inference.best().log_evidence());
  }
  const double total = std::reduce(probabilities.begin(), probabilities.end());
  for (double& probability : probabilities) probability /= total;
  return probabilities;
}

std::vector<ParameterDraw> draw_parameters(const Inference& inference, int count,
                                           std::uint32_t seed) {
  const std::vector<Solution>& solutions = inference.selection.solutions;
  const std::vector<AxisSample>& samples = inference.axis.samples;
  const bool has_axis = !samples.empty();
  std::vector<double> weights =
      has_axis ? std::vector<double>() : solution_probabilities(inference);
  for (const AxisSample& sample : samples) weights.push_back(sample.probability);
  std::discrete_distribution<int> choose(weights.begin(), weights.end());
  std::uniform_real_distribution<double> within(-0.5, 0.5);
  std::normal_distribution<double> normal;
  std::mt19937_64 random = random_stream(seed, Stream::kPosterior);
  std::vector<std::optional<Conditional>> conditionals(solutions.size());

  std::vector<ParameterDraw> draws;
  draws.reserve(count);
  while (std::ssize(draws) < count) {
    const int chosen = choose(random);
    const int solution = has_axis ? inference.axis.solution_of[chosen] : chosen;
    const Peak& peak = solutions[solution].peak;
    Parameters at = peak.at;
    Eigen::Vector2d step = Eigen::Vector2d::Zero();
    if (has_axis) {
      const AxisSample& box = samples[chosen];
      at.axis.obliquity_deg = box.axis.obliquity_deg + within(random) * box.size.obliquity_deg;
      at.axis.theta_s_deg = wrap_360(box.axis.theta_s_deg + within(random) * box.size.theta_s_deg);
      // The Gaussian says nothing of axes that are many of its widths away.
      step = step_between(peak.at.axis, at.axis);
      step /=
          std::max(1.0, std::sqrt(step.dot(Cholesky(peak.axis_covariance).solve(step).col(0))) / 4);
    }
    std::optional<Conditional>& conditional = conditionals[solution];
    if (!conditional) conditional = conditional_of(peak, has_axis);
    Eigen::VectorXd noise(peak.free.size());
    for (double& value : noise) value = normal(random);
    const Eigen::VectorXd change =
        conditional->slope * step + inference.widening * (conditional->spread * noise);
    for (Eigen::Index i = 0; i < change.size(); ++i) at.x[peak.free[i]] += change[i];
    draws.push_back({solution, std::move(at)});
  }
  return draws;
}

}  // namespace palemap
