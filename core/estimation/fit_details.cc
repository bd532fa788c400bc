#include "palemap/core/estimation/fit_details.h"

#include <set>

#include "palemap/core/estimation/fit_input.h"
#include "palemap/core/folding/albedo.h"
#include "palemap/core/folding/series_cache.h"
#include "palemap/core/folding/source_scales.h"
#include "palemap/core/forward/harmonics.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/posterior/effects/effects.h"
#include "palemap/core/posterior/report/coast_covers.h"
#include "palemap/core/posterior/report/covers.h"
#include "palemap/core/posterior/report/drawn_light.h"
#include "palemap/core/posterior/report/orbit_fit.h"
#include "palemap/core/posterior/report/parameter_draws.h"
#include "palemap/core/posterior/winds/winds.h"

namespace palemap {
namespace {

const Fit& fit_with_model(const Estimate& estimate) {
  const Fit& fit = estimate.posterior.value();
  if (!fit.chi2) throw std::runtime_error("there is no fit: " + fit.reason);
  return fit;
}

void require_constrained(const Fit& fit) {
  if (!fit.constrained) throw std::runtime_error("the posterior is not constrained: " + fit.reason);
}

// The factor by which the log's albedos exceed the model's.
double area_scale_of(const Estimate& estimate) { return square(estimate.radius_earth.value_or(1)); }

Series series_of(const Estimate& estimate, std::vector<Exposure> exposures,
                 const SourceScales& scales, std::vector<Outlier>& outliers) {
  const Target target = estimate.folded_target();
  for (Exposure& exposure : exposures) exposure = scales.scaled(std::move(exposure));
  const ExposureReader read = reader_of(exposures);
  Stacks stacks = fold_all(target, exposures);
  outliers = remove_outliers(target, read, stacks);
  Series series = series_of(target, totals_by_phase(stacks), read,
                            {fit_bin_days(target), area_scale_of(estimate), outliers});
  series.orbit = estimate.adopted_orbit;
  return series;
}

GroundAndDeck inference_of(const Estimate& estimate, const Series& series, int threads) {
  const PosteriorSettings settings =
      posterior_settings(estimate.target, estimate.spin_search, {.threads = threads});
  return infer_with_deck(estimate.target, series, all_effects(), {settings.rate, settings.threads});
}

std::vector<std::string> fitted_keys(const Estimate& estimate) {
  std::vector<std::string> keys;
  if (fits_axis(estimate.target)) keys = {"obliquity_deg", "theta_s_deg"};
  if (estimate.spin_search) keys.emplace_back("spin_period_hours");
  const OrbitFit orbit = fit_with_model(estimate).orbit.value_or(OrbitFit());
  for (const FittedElement& element : orbit.elements) {
    if (std::ranges::count(keys, element.key) == 0) keys.push_back(element.key);
  }
  return keys;
}

// A claim that is an effect of the model has a best solution without it.
Solution drawn_solution(const Inference& inference, std::optional<Claim> without,
                        std::uint32_t seed) {
  const std::map<int, Solution>& lacking = inference.selection.without;
  if (without == Claim::kTurning) return lacking.at(Selection::kMap);
  for (const auto& [claim, effect] : {std::pair(Claim::kGlint, "glint"),
                                      {Claim::kSeasons, "seasons"},
                                      {Claim::kDaily, "daily"}}) {
    if (without == claim) return lacking.at(inference.model.index_of(effect));
  }
  ParameterDraw draw = draw_parameters(inference, 1, seed).front();
  Solution solution = inference.selection.solutions[draw.solution];
  solution.peak.at = std::move(draw.at);
  return solution;
}

Unrest unrest_of(const Fit& fit, std::optional<Claim> without) {
  using Kind = Unrest::Kind;
  const bool speckles = fit.instrument && fit.instrument->correlated_noise;
  if (without == Claim::kTurning) return {Kind::kSpeckles};
  if (without == Claim::kWeather) return {speckles ? Kind::kSpeckles : Kind::kNone};
  if (fit.weather && fit.weather->time_scale_days)
    return {Kind::kWeather, *fit.weather->time_scale_days};
  return {speckles ? Kind::kSpeckles : Kind::kFrozen};
}

}  // namespace

struct FitDetails::State {
  State(const Estimate& solved, const std::vector<Exposure>& log, int thread_count)
      : estimate(solved),
        exposures(log),
        threads(thread_count),
        fit(fit_with_model(solved)),
        scales(solved.target, reader_of(log), {-HUGE_VAL, HUGE_VAL}),
        series(series_of(solved, log, scales, outliers)),
        found(inference_of(solved, series, threads)),
        planet(found.ground, fit.axis.value_or(Axis{})),
        curve(planet.model, planet.solution.peak.at, series, found.deck_curve()) {}

  // Each measurement, with the flux of the albedos that light(moment, out) gives.
  template <class Light>
  std::vector<ModelPoint> points_of(Light light) const;

  const Estimate& estimate;
  const std::vector<Exposure>& exposures;
  int threads;
  const Fit& fit;
  std::vector<Outlier> outliers;
  SourceScales scales;
  Series series;
  GroundAndDeck found;
  FittedPlanet planet;
  LightCurve curve;
};

FitDetails::FitDetails(const Estimate& estimate, const std::vector<Exposure>& exposures,
                       int threads)
    : state_(std::make_unique<State>(estimate, exposures, threads)) {}

FitDetails::~FitDetails() = default;

std::vector<ParameterSamples> FitDetails::parameter_samples(int count) const {
  const Estimate& estimate = state_->estimate;
  const Inference& inference = state_->found.ground;
  require_constrained(state_->fit);
  std::vector<ParameterSamples> columns;
  for (const std::string& key : fitted_keys(estimate)) columns.push_back({key});
  if (columns.empty()) {
    throw std::runtime_error("the axis, the spin period and the orbit are all given, not fitted");
  }
  std::vector<PlanetModel> models;
  for (const Solution& solution : inference.selection.solutions) {
    models.push_back(inference.model.with(solution.hypothesis));
  }
  const double quoted_deg = state_->planet.axis.theta_s_deg;
  for (const auto& [solution, at] : draw_parameters(inference, count, estimate.seed)) {
    const PlanetModel& model = models[solution];
    auto values = elements_of(estimate.target, model.orbit(at), 24 / model.turns_per_day(at));
    values["obliquity_deg"] = at.axis.obliquity_deg;
    values["theta_s_deg"] = quoted_deg + wrap_180(at.axis.theta_s_deg - quoted_deg);
    for (ParameterSamples& column : columns) column.values.push_back(values.at(column.name));
  }
  return columns;
}

MapSamples FitDetails::map_samples(int count) const {
  require_constrained(state_->fit);
  const FittedPlanet& planet = state_->planet;
  const std::vector<Band>& bands = state_->estimate.target.bands;
  MapSamples samples{state_->fit.albedo};
  const auto values = static_cast<double>(samples.grid.seen.size() * samples.grid.layers.size());
  if (count * values > kMostMapValues) {
    throw std::runtime_error("at most " + show(std::floor(kMostMapValues / values)) +
                             " maps of this size can be drawn at once");
  }
  samples.grid.layers.clear();
  Columns harmonics;
  evaluate_harmonics(healpix_points(samples.grid.healpix_nside), kMapDegree, harmonics);
  const Eigen::MatrixXd loads = planet.observations().to_bands * planet.scene.ground_colours();
  std::mt19937_64 random = random_stream(state_->estimate.seed, Stream::kPosterior, 2);
  std::normal_distribution<double> normal;
  for (int draw = 0; draw < count; ++draw) {
    const Eigen::MatrixXd changes = loads * planet.maps.draw(harmonics, random);
    for (int band = 0; band < changes.rows(); ++band) {
      const double mean =
          planet.maps.mean_albedo()[band] + normal(random) * planet.maps.mean_albedo_error()[band];
      if (std::isnan(mean)) continue;
      std::vector<float>& albedo = samples.albedo[bands[band].name];
      for (const double change : changes.row(band)) {
        albedo.push_back(static_cast<float>(mean + change));
      }
    }
  }
  return samples;
}

template <class Light>
std::vector<ModelPoint> FitDetails::State::points_of(Light light) const {
  const Target target = estimate.folded_target();
  const double area_scale = area_scale_of(estimate);
  std::set<std::pair<double, std::string>> wild;
  for (const Outlier& outlier : outliers) wild.emplace(outlier.time, outlier.source);

  std::vector<ModelPoint> points;
  std::vector<double> albedo(target.bands.size());
  for (int i = 0; i < std::ssize(exposures); ++i) {
    const Exposure& exposure = exposures[i];
    const Directions view = view_of(target, exposure).directions;
    const double days = exposure.time - target.epoch - clock_delay(target, exposure);
    const ApparentAlbedos measured(target, exposure);
    const bool outlier = wild.contains({exposure.time, exposure.source});
    double evaluated_s = -1;
    for (int band = 0; band < std::ssize(albedo); ++band) {
      const std::optional<Albedo> seen = measured[band];
      const double scale = area_scale * scales.of(exposure.source, band);
      if (!seen || std::isnan(scale)) continue;
      if (const double seconds = exposure_s_of(exposure, band).value_or(0);
          seconds != evaluated_s) {
        light(curve.at_time(days, seconds / 86400, view, source_key(exposure.source)), albedo);
        evaluated_s = seconds;
      }
      const double unit = measured.flux_per_albedo(band);
      const double residual = unit * (seen->value - scale * albedo[band]);
      points.push_back({i, band, unit * seen->error, exposure.flux[band] - residual, outlier});
    }
  }
  return points;
}

std::vector<ModelPoint> FitDetails::model() const {
  return state_->points_of([&](const LightCurve::Moment& moment, std::span<double> out) {
    state_->curve.albedo(moment, true, out);
  });
}

DrawnPlanet FitDetails::draw_planet(std::uint32_t seed, std::uint32_t index,
                                    std::optional<Claim> without) const {
  const Inference& inference = state_->found.ground;
  std::mt19937_64 random = random_stream(seed, Stream::kDrawnPlanet, index);
  const Solution solution =
      drawn_solution(inference, without, static_cast<std::uint32_t>(random()));
  const PlanetModel model = inference.model.with(solution.hypothesis);
  const Parameters& at = solution.peak.at;
  LightCurve fitted = state_->curve;
  if (without == Claim::kWinds || without == Claim::kTurning) fitted.leave_out_deck();
  const DrawnLight light(std::move(fitted), model, at, state_->series,
                         unrest_of(state_->fit, without), random);

  DrawnPlanet planet{at.axis, 24 / model.turns_per_day(at), state_->exposures};
  const bool counts = state_->estimate.target.flux_unit == FluxUnit::kCounts;
  std::normal_distribution<double> noise(0, inference.observations->blocks.noise_scale);
  for (const ModelPoint& point :
       state_->points_of([&](const LightCurve::Moment&moment, std::span<double> out) {
         light.albedo(moment, out);
       })) {
    // An outlier stays as it is, since its error may be what is wrong with it.
    if (point.outlier) continue;
    const double flux = point.model + point.error * noise(random);
    planet.exposures[point.exposure].flux[point.band] = counts ? std::max(0.0, flux) : flux;
  }
  return planet;
}

Fit FitDetails::with_coasts() const {
  Fit fit = state_->fit;
  add_coast_covers(
      state_->planet, state_->estimate.epochs,
      {.nside = fit.map.healpix_nside, .seed = state_->estimate.seed, .threads = state_->threads},
      fit);
  return fit;
}

void add_coasts(Estimate& estimate, const std::vector<Exposure>& exposures, int threads) {
  Fit& fit = estimate.posterior.value();
  if (fit.constrained) {
    fit = FitDetails(estimate, exposures, threads).with_coasts();
  } else {
    fit.warnings.emplace_back("the map has no coasts: the fit is not constrained");
  }
}

}  // namespace palemap
