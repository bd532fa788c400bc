// Changes of the map over the orbit: winter, which follows the sunlight, and free fields that do
// not.

#include "palemap/core/posterior/effects/seasons.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/posterior/effects/effects.h"
#include "palemap/core/posterior/report/findings.h"

namespace palemap {
namespace {

constexpr std::string_view kName = "seasons";
// The sunlight's change with the season has the shapes P₁ and P₂ in the sine of the latitude.
constexpr Kernel kWinter{kLambertLaw, {0, 1, 0}}, kSolstice{kLambertLaw, {-0.5, 0, 1.5}};
constexpr int kYearDegree = 6, kHalfYearDegree = 4;
// Frost lies mostly in rings of latitude, so it exceeds the seasons that turn with the planet. It
// is at most snow's contrast with the sea.
constexpr double kFrostOverSeasons = 15;
constexpr double kMostFrost = 0.7;

struct Seasonal {
  std::array<JetColour, 2> free;  // Snow-like and other, each for a cosine and a sine field.
  // The colour that one standard deviation of each ground field gains for each unit of sunlight
  // lost.
  std::vector<JetColour> winter;
  Jet lag;              // Of winter, in radians of the orbit.
  Jet solstice_share;   // Of P₂.
  Jet half_year_share;  // Of the first free colour, at twice the orbital frequency.
};

Seasonal read(const Scene& scene, Draws draws) {
  const Colour& amplitude = scene.scales.amplitude;
  Seasonal seasons;
  std::array<JetColour, 2> kinds;
  for (int k = 0; k < 2; ++k) {
    const int main = std::min(k, scene.colours() - 1);
    kinds[k] = draws.direction(scene.scales.grey, main, k == 0 ? 0.15 : 0.8);
    // Winter may have been bent to suit a wrong axis. Free snow, half as strong as the fixed map,
    // can stand in for any winter in a scan.
    const Start start{.without_weather = k == 0 ? 1.2 : 0};
    seasons.free[k] = draws.log_normal(0.1 * amplitude[main], 1.3, start) * kinds[k];
  }
  // Snow can cover any ground, while leaves change only the second and fainter colour.
  for (int f = 0; f < scene.colours(); ++f) {
    JetColour change = draws.long_tailed((f == 0 ? 0.5 : 0.25) * amplitude[0]) * kinds[0];
    if (scene.colours() > 1 && f < 2)
      change = change + draws.long_tailed(0.4 * amplitude[1]) * kinds[1];
    seasons.winter.push_back(std::move(change));
  }
  seasons.lag = 0.5 + 0.4 * draws.normal();
  seasons.solstice_share = 0.6 + 0.5 * draws.normal();
  seasons.half_year_share = draws.log_normal(0.4, 0.5);
  return seasons;
}

// The sine of the star's declination some weeks before.
Jet declination(const Scene& scene, const Seasonal& seasons) {
  const KernelSettings& spin = scene.kernels->settings;
  return sin(spin.obliquity) * cos(spin.theta_s - seasons.lag + scene.views().season);
}

void add_free_fields(const Seasonal& seasons, Scene& scene) {
  const auto add_pair = [&](const JetColour& colour, const Jet& angle, int degree) {
    for (const Jet& wave : {cos(angle), sin(angle)})
      scene.add_field(kName, degree, colour, wave).steady = false;
  };
  const Jet& season = scene.views().season;
  for (const JetColour& colour : seasons.free) add_pair(colour, season, kYearDegree);
  add_pair(seasons.half_year_share * seasons.free[0], 2 * season, kHalfYearDegree);
}

// The daily mean of the sunlight is about ¼ + ½ [P₁(x) P₁(d) + ⅝ P₂(x) P₂(d)], with x and d the
// sines of the latitude and of the star's declination. The bracket's change over the orbit drives
// winter.
void add(Scene& scene, Draws draws) {
  const Seasonal seasons = read(scene, draws);
  const Jet d = declination(scene, seasons), tilt = sin(scene.kernels->settings.obliquity);
  const Jet first = -d, second = -1.5 * seasons.solstice_share * (square(d) - square(tilt) / 2);
  double strongest = value_of(seasons.free[0]).norm();
  for (int f = 0; f < scene.colours(); ++f) {
    scene.fields[f].terms.push_back({kWinter, first * seasons.winter[f]});
    scene.fields[f].terms.push_back({kSolstice, second * seasons.winter[f]});
    if (f < 2) strongest = std::max(strongest, value_of(seasons.winter[f]).norm());
  }
  scene.season_strength = strongest / value_of(scene.fields[0].colour).norm();
  if (!scene.rough) add_free_fields(seasons, scene);
}

// Frost covers high latitudes on land and sea alike, and is gone at midsummer: |x|³ sin ζ − x³ d.
// Here the powers are in Legendre polynomials, up to the fourth and less the constant. It brightens
// a planet, and order 0 can hardly tell that from a darkening, so its amplitude is held positive.
void add_frost(const Seasonal& seasons, Scene& scene) {
  const Kernels& kernels = *scene.kernels;
  const auto legendre = [&](int l) {
    const double* column = kernels.basis->column(0, kernels.index_of({}), l);
    return Jet(std::span(column, kernels.spans)) / kernels.deviation[l] *
           std::sqrt(4 * kPi / (2 * l + 1));
  };
  const Jet shape = sin(kernels.settings.obliquity) * (5 * legendre(2) / 8 + 9 * legendre(4) / 64) -
                    declination(scene, seasons) * (3 * legendre(1) + 2 * legendre(3)) / 5;
  Jet variance = dot(seasons.free[0], seasons.free[0]);
  for (const JetColour& change : seasons.winter) variance += dot(change, change);
  const Jet albedo = clamp(kFrostOverSeasons * sqrt(variance) / scene.scales.grey.norm(), 0,
                           kMostFrost * scene.scales.albedo);
  scene.add_field("frost", 0, albedo * scene.data.grey, shape).positive = true;
}

// Seasons that lie in rings of latitude need not show in the turning light at all.
void add_zonal(Scene& scene, Draws draws, Zonal zonal) {
  const Seasonal seasons = read(scene, draws);
  if (!zonal.on) add_free_fields(seasons, scene);
  const Jet size = zonal.size();
  for (SceneField& field : scene.fields) {
    if (field.name == kName) field.size = size;
  }
  if (zonal.favoured) add_frost(seasons, scene);
}

// What a colour adds to the albedo, averaged over the bands.
double band_mean(const Scene& scene, const JetColour& colour) {
  return (scene.data.to_bands * value_of(colour)).mean();
}

// The yearly harmonic of the albedo at the orbital longitude Θ from northern summer solstice.
Layer yearly_change(const Findings& findings, double theta) {
  const FittedPlanet& planet = findings.planet;
  const Scene& scene = planet.scene;
  const Seasonal seasons = read(scene, findings.draws(kName));
  const double since_epoch = theta - radians(planet.axis.theta_s_deg);
  const int first = scene.first_field(kName), frost_field = scene.first_field("frost");
  Eigen::VectorXd free = Eigen::VectorXd::Zero(first + 4), winter(scene.colours());
  for (int k = 0; k < 2; ++k) {
    const double albedo = band_mean(scene, seasons.free[k]);
    free.segment<2>(first + 2 * k) << albedo * std::cos(since_epoch),
        albedo * std::sin(since_epoch);
  }
  for (int f = 0; f < scene.colours(); ++f) winter[f] = band_mean(scene, seasons.winter[f]);
  const double frost_albedo = band_mean(scene, scene.fields.at(frost_field).colour);
  const Layer ground = findings.fields.layer(winter);
  const double d =
      std::sin(radians(planet.axis.obliquity_deg)) * std::cos(theta - seasons.lag.value());
  Layer layer = findings.fields.layer(free);
  for (std::size_t p = 0; p < layer.value.size(); ++p) {
    const double x = std::sin(radians(findings.grid.lat_deg[p])), lost = -d * x;
    const double frost = lost * x * x * frost_albedo;
    layer.value[p] += lost * ground.value[p] + frost * planet.maps.amplitude();
    layer.error[p] =
        std::hypot(layer.error[p], lost * ground.error[p], frost * planet.maps.amplitude_error());
  }
  return layer;
}

SurfaceMap seasonal_map(const Findings& findings) {
  const Scene& scene = findings.planet.scene;
  Eigen::VectorXd mean(scene.colours());
  for (int f = 0; f < mean.size(); ++f) mean[f] = band_mean(scene, scene.fields[f].colour);
  Moments level;
  for (const double albedo : findings.planet.maps.mean_albedo()) {
    if (!std::isnan(albedo)) level.add(albedo);
  }
  SurfaceMap map = findings.grid;
  std::map<std::string, Layer>& layers = map.layers;
  layers["mean"] = findings.fields.layer(mean, level.mean());
  const Layer& c = layers["cosine"] = yearly_change(findings, 0);
  const Layer& s = layers["sine"] = yearly_change(findings, kPi / 2);
  Layer& winter = layers["winter_minus_summer"];
  Layer& amplitude = layers["amplitude"];
  for (std::size_t p = 0; p < c.value.size(); ++p) {
    // cos Θ averages 2/π over the summer half of the orbit.
    winter.value.push_back(-4 / kPi * c.value[p]);
    winter.error.push_back(4 / kPi * c.error[p]);
    amplitude.value.push_back(std::hypot(c.value[p], s.value[p]));
    amplitude.error.push_back(std::hypot(c.error[p], s.error[p]) / std::sqrt(2));
  }
  return map;
}

// Where an axis is fitted, no finding is made without enough of the orbit. Without the axis there
// is no solstice to refer a map to.
void report(const Findings& findings, Fit& fit) {
  const Target& target = findings.planet.observations().target;
  const bool has_axis = target.geometry != Geometry::kPerExposure;
  if (!has_axis) {
    std::vector<double> times = findings.series.days;
    for (double& time : times) time += target.epoch;
    if (const double arc = orbit_covered_deg(target, times); arc < kLeastArcDeg) {
      fit.seasons = {.summary = "The data cover about " + show(std::floor(arc)) +
                                "° of the orbit, and seasons need " + show(kLeastArcDeg) +
                                "° to show."};
      return;
    }
  }
  const double evidence = findings.log_bayes_factor(kName);
  Seasons& seasons = fit.seasons.emplace(Seasons{evidence});
  seasons.map_changed = evidence >= kDetection;
  seasons.detected = seasons.map_changed && findings.survives_rivals(kName);
  seasons.summary =
      (seasons.detected      ? "The map changes with the seasons"
       : seasons.map_changed ? "The map changed, but the change is not seen to follow the sunlight "
                               "or to repeat, so it may be no season"
                             : "No change with the seasons is detected") +
      with_factor(evidence);
  if (seasons.detected && has_axis) seasons.map = seasonal_map(findings);
}

}  // namespace

// Seasons that are barely detected need not be weak, since a shift of the axis can stand in for
// them. So errors are widened fully from the detection on.
Effect seasons_effect() {
  return {.name = kName,
          .use = Use::kTested,
          .changes_map = true,
          .kernels = {kWinter, kSolstice},
          .add = add,
          .add_zonal = add_zonal,
          .widening =
              [](const Support& s) {
                return widening_up_to(kWideningWithSeasons, s.log_bayes_factor, kDetection);
              },
          .report = report};
}

}  // namespace palemap
