#include "palemap/core/posterior/findings.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/posterior/covers.h"
#include "palemap/core/posterior/weather_time.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Pixels of 7° keep a revision small, and hold all that these maps resolve.
constexpr int kNside = 8;
// With ten groups the jackknife gives Student's t, which passes this in 0.2 % of quiet planets.
constexpr double kWeatherSigmas = 4;
// A cloud of albedo 0.6 over ground of 0.15.
constexpr double kCloudContrast = 0.45;

std::string factor_in_words(double log_bayes_factor) {
  return " (log Bayes factor " + fixed(log_bayes_factor, 1) + ")";
}

VectorXd glint_loads(const Traits& traits, int colours) {
  return Eigen::Map<const VectorXd>(traits.glint.data(), colours);
}

// Whether a typical sea would have been detected. The data's own precision on the sea's amplitude
// is that of the posterior less that of the prior, and n standard deviations give a log of n² / 2.
bool could_show_sea(const Inference& inference) {
  const Solution& fullest = inference.selection.fullest;
  const PlanetModel model = inference.model.with(fullest.hypothesis);
  const int colours = model.observations().colours();
  const auto sea = [&](const Parameters& at) { return glint_loads(model.traits(at), colours); };
  const Peak& peak = fullest.peak;
  Parameters typical = peak.at;
  for (const int index : model.indices_of(Feature::kGlint)) typical.x[index] = 0;
  const VectorXd direction = sea(typical).normalized();

  VectorXd slope = VectorXd::Zero(std::ssize(peak.free));
  for (const int index : model.indices_of(Feature::kGlint)) {
    constexpr double kStep = 1e-4;
    Parameters moved = peak.at;
    moved.x[index] += kStep;
    slope[std::ranges::find(peak.free, index) - peak.free.begin()] =
        direction.dot(sea(moved) - sea(peak.at)) / kStep;
  }
  const double precision = 1 / slope.dot(peak.covariance * slope) - 1 / slope.squaredNorm();
  return sea(typical).squaredNorm() * precision / 2 > kDetection;
}

// What a colour adds to the albedo, averaged over the bands.
double band_mean(const Observations& observations, const Colour& colour) {
  return (observations.to_bands * colour).mean();
}

// The yearly harmonic of the albedo at the orbital longitude Θ from northern summer solstice.
Layer yearly_change(const FittedPlanet& planet, const PixelFields& fields, const SurfaceMap& grid,
                    double theta) {
  const Observations& observations = planet.observations();
  const int colours = observations.colours();
  const double since_epoch = theta - radians(planet.axis.theta_s_deg);
  VectorXd free = VectorXd::Zero(colours + 4), winter(colours);
  for (int k = 0; k < 2; ++k) {
    const double albedo = band_mean(observations, planet.traits.seasons[k]);
    free.segment<2>(colours + 2 * k) << albedo * std::cos(since_epoch),
        albedo * std::sin(since_epoch);
  }
  for (int f = 0; f < colours; ++f) winter[f] = band_mean(observations, planet.traits.winter[f]);
  const double frost_albedo = band_mean(observations, planet.zonal.frost_colour());
  const Layer ground = fields.layer(winter);
  const double declination =
      std::sin(radians(planet.axis.obliquity_deg)) * std::cos(theta - planet.traits.winter_lag);
  Layer layer = fields.layer(free);
  for (std::size_t p = 0; p < layer.value.size(); ++p) {
    const double x = std::sin(radians(grid.lat_deg[p])), lost = -declination * x;
    const double frost = lost * x * x * frost_albedo;
    layer.value[p] += lost * ground.value[p] + frost * planet.maps.frost();
    layer.error[p] =
        std::hypot(layer.error[p], lost * ground.error[p], frost * planet.maps.frost_error());
  }
  return layer;
}

Glint glint_of(const Inference& inference, const FittedPlanet& planet, const PixelFields& fields,
               const SurfaceMap& grid) {
  const double evidence = glint_log_bayes_factor(inference.selection.evidence);
  Glint glint{.log_bayes_factor = evidence,
              .observable = evidence >= kDetection || could_show_sea(inference)};
  if (evidence >= kDetection) {
    glint.summary = "The light glints as it does from a sea";
    glint.map = grid;
    glint.map.layers["glint"] = fields.layer(
        glint_loads(planet.traits, planet.observations().colours()) / planet.model.albedo_scale());
  } else if (!glint.observable) {
    glint.summary =
        "The phases observed could not show a sea's glint at this noise, so there may or may not "
        "be one";
  } else if (evidence > 1) {
    glint.summary = "There is a hint of a sea's glint, but no detection";
  } else {
    glint.summary = "No glint is detected, though these data could have shown a sea like Earth's";
  }
  glint.summary += factor_in_words(evidence) + ".";
  return glint;
}

Seasons seasons_of(const Inference& inference, const FittedPlanet& planet,
                   const PixelFields& fields, const SurfaceMap& grid) {
  const double evidence = inference.selection.evidence.seasons;
  Seasons seasons{.log_bayes_factor = evidence, .detected = evidence >= kDetection};
  seasons.summary = (seasons.detected ? "The map changes with the seasons"
                                      : "No change with the seasons is detected") +
                    factor_in_words(evidence) + ".";
  if (!seasons.detected) return seasons;

  const Observations& observations = planet.observations();
  VectorXd mean(observations.colours());
  for (int f = 0; f < mean.size(); ++f) mean[f] = band_mean(observations, planet.traits.ground[f]);
  Moments level;
  for (const double albedo : planet.maps.mean_albedo()) {
    if (!std::isnan(albedo)) level.add(albedo);
  }

  seasons.map = grid;
  std::map<std::string, Layer>& layers = seasons.map.layers;
  layers["mean"] = fields.layer(mean, level.mean());
  const Layer& c = layers["cosine"] = yearly_change(planet, fields, grid, 0);
  const Layer& s = layers["sine"] = yearly_change(planet, fields, grid, kPi / 2);
  Layer& winter = layers["winter_minus_summer"];
  Layer& amplitude = layers["amplitude"];
  for (std::size_t p = 0; p < c.value.size(); ++p) {
    // cos Θ averages 2/π over the summer half of the orbit.
    winter.value.push_back(-4 / kPi * c.value[p]);
    winter.error.push_back(4 / kPi * c.error[p]);
    amplitude.value.push_back(std::hypot(c.value[p], s.value[p]));
    amplitude.error.push_back(std::hypot(c.error[p], s.error[p]) / std::sqrt(2));
  }
  return seasons;
}

// The mean clouds are the part of the fixed map that has the weather's colour w. With C the map's
// covariance, C⁻¹ w / (wᵀ C⁻¹ w) picks that part out with the least of the ground.
Weather weather_of(const FittedPlanet& planet, const Series& series, const LightCurve& curve,
                   const PixelFields& fields, const SurfaceMap& grid) {
  const Observations& observations = planet.observations();
  const Colour colour = planet.traits.weather.normalized();
  const WeatherTime time = weather_time(observations, colour, series, curve);
  if (!time.measurable) {
    return {.summary =
                "Too few turns follow each other, with enough exposures in each, to show weather."};
  }
  if (time.significance < kWeatherSigmas) return {.summary = "No weather is detected."};
  Weather weather{true,
                  "The planet has weather, which changes in " + show(time.days, 2) + " ± " +
                      show(time.error_days, 2) + " days.",
                  time.days, time.error_days};
  const int colours = observations.colours();
  if (colours < 2) {
    weather.summary += " One colour cannot tell its mean clouds from its ground.";
    return weather;
  }
  const MatrixXd loads = ground_colours(observations, planet.traits);
  MatrixXd covariance = loads * loads.transpose();
  covariance.diagonal().array() += 1e-9 * covariance.trace();
  const VectorXd filter = Cholesky(covariance).solve(colour);
  const double variance = 1 / filter.dot(colour);
  const double cover = colour.dot(observations.grey) / observations.grey.squaredNorm() /
                       (kCloudContrast * planet.model.albedo_scale());
  VectorXd weights = VectorXd::Zero(planet.maps.fields());
  weights.head(colours) = cover * variance * loads.transpose() * filter;
  weights[planet.zonal.belt_field()] = cover * planet.zonal.belt_colour().norm();
  weather.map = grid;
  // Ground of the clouds' colour, such as snow, may make any share of that part: half, ± a half.
  weather.map.layers["cloud"] = fields.layer(weights, 0, std::abs(cover) * std::sqrt(variance) / 2);
  return weather;
}

}  // namespace

void add_findings(const Inference& inference, const FittedPlanet& planet, const Series& series,
                  const LightCurve& curve, Fit& fit) {
  const Target& target = planet.observations().target;
  const int nside = std::min(target.map.nside, kNside);
  const PixelFields fields = planet.maps.on_grid(nside);
  SurfaceMap grid = healpix_map(nside);
  grid.seen = seen_pixels(pixel_exposure(PlanetViews(planet), series, nside));
  fit.glint = glint_of(inference, planet, fields, grid);
  if (target.geometry == Geometry::kOrbit)
    fit.seasons = seasons_of(inference, planet, fields, grid);
  fit.weather = weather_of(planet, series, curve, fields, grid);
}

}  // namespace palemap
