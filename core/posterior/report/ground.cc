#include "palemap/core/posterior/report/ground.h"

#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// The colour of the land must vary by this share of the map's strongest colour. Less is within what
// the laws of reflection leave unexplained.
constexpr double kLeastAmplitude = 0.02;
// What changes also leaves a mean, which is far larger than its change and is no ground. So weather
// with 3 % of the map's amplitude counts as much as the noise. Leaves change where there is land,
// so seasons count a tenth as much; with the weather's weight they can take the land's own colour
// out.
constexpr double kWeatherWeight = 1000, kSeasonWeight = 100;
// Clouds change by over this share of the fixed map. The real Earth's change by a third, and what
// the model leaves of snow passes for about a seventh.
constexpr double kCloudyStrength = 0.2;
// The darkest twentieth of the ground is taken to be as dark as a sea, in the band where that needs
// least cloud. No more than this share of the ground is taken to be hidden.
constexpr double kDarkestShare = 0.05, kSeaAlbedo = 0.04, kMostCover = 0.7;

// Where the weather is lost in the noise, its strength is merely the prior's. A block keeps about a
// third of the weather's variance.
bool is_cloudy(const Scene& scene) {
  const double variance = value_of(scene.weather_colour).squaredNorm() / 3;
  Moments over_noise;
  for (int row = 0; row < scene.data.rows(); ++row) {
    over_noise.add(variance * scene.kernels->typical_power[1][row] / scene.data.noise[1][row]);
  }
  return scene.weather_strength > kCloudyStrength && over_noise.mean() > 1;
}

// The unit colour in which the ground varies most, among those that the changing sky and snow lack.
VectorXd clearest_colour(const Scene& scene, bool cloudy) {
  const int colours = scene.colours();
  const MatrixXd ground = scene.ground_colours();
  MatrixXd unwanted = MatrixXd::Identity(colours, colours);
  const double strongest = ground.col(0).squaredNorm();
  const auto avoid = [&](const VectorXd& colour, double weight) {
    unwanted += weight * colour * colour.transpose();
  };
  avoid(value_of(scene.weather_colour), (cloudy ? 1e6 : kWeatherWeight) / strongest);
  for (const SceneField& field : scene.fields) {
    if (!field.steady) avoid(value_of(field.colour), kSeasonWeight / strongest);
  }
  const MatrixXd root = Cholesky(unwanted).lower();
  const MatrixXd whitening = Cholesky(unwanted).solve(root).transpose();
  const MatrixXd seen = whitening * ground;
  return (whitening.transpose() * symmetric_eigen(seen * seen.transpose()).vectors.rightCols<1>())
      .normalized();
}

// Such as "0.7 × b859 + 0.3 × b650": the bands on one side of the colour, strongest first.
std::string side_in_words(const Target& target, VectorXd weights) {
  constexpr int kMostNamed = 3;
  std::string words;
  const double least = 0.1 * weights.maxCoeff();
  for (int named = 0; weights.maxCoeff() > std::max(0.0, least); ++named) {
    if (named == kMostNamed) return words + " + …";
    Eigen::Index band = 0;
    const double weight = weights.maxCoeff(&band);
    words += (named > 0 ? " + " : "") + show(weight, 2) + " × " + target.bands[band].name;
    weights[band] = 0;
  }
  return words;
}

void add_land(const Scene& scene, bool cloudy, Ground& ground) {
  const Observations& data = scene.data;
  const std::vector<Band>& bands = data.target.bands;
  if (bands.size() < 2 ||
      std::ranges::any_of(bands, [](const Band& band) { return !band.center_um; })) {
    ground.note =
        bands.size() < 2
            ? "One band cannot tell the ground from the clouds, so there is no ground map."
            : "A ground map needs each band's center_um, to tell which side of its colour is red.";
    return;
  }
  const MatrixXd loads = scene.ground_colours();
  VectorXd colour = clearest_colour(scene, cloudy);
  if ((cloudy && scene.colours() < 2) ||
      (loads.transpose() * colour).norm() < kLeastAmplitude * loads.col(0).norm()) {
    ground.note =
        "The map varies only in the weather's colour, so its ground cannot be told from its "
        "clouds.";
    return;
  }
  // The spectrum that goes with a rise of the map must rise to the red.
  const VectorXd spectrum = data.to_bands * (ground.colours * (loads.transpose() * colour));
  VectorXd wavelengths(bands.size());
  std::ranges::transform(bands, wavelengths.begin(),
                         [](const Band& band) { return *band.center_um; });
  if ((wavelengths.array() - wavelengths.mean()).matrix().dot(spectrum) < 0) colour *= -1;
  VectorXd in_bands = data.from_bands.transpose() * colour;
  const double unit = std::max(in_bands.cwiseMax(0).sum(), -in_bands.cwiseMin(0).sum());
  in_bands /= unit;
  ground.land = loads.transpose() * colour / unit;
  const std::string more = side_in_words(data.target, in_bands),
                    less = side_in_words(data.target, -in_bands);
  ground.note = "The ground is mapped in the colour " + (more.empty() ? "0" : more) +
                (less.empty() ? "" : " − (" + less + ")") +
                (cloudy ? ", which the weather does not have" : ", in which it varies most") +
                "; \"land\" means redder, and no more.";
}

}  // namespace

// With C the map's covariance and w the weather's colour, C⁻¹ w / (wᵀ C⁻¹ w) picks out the part
// that has that colour with the least of the ground.
VectorXd cloud_weights(const Scene& scene) {
  const VectorXd colour = value_of(scene.weather_colour);
  const MatrixXd loads = scene.ground_colours();
  MatrixXd covariance = loads * loads.transpose();
  covariance.diagonal().array() += 1e-9 * covariance.trace();
  const VectorXd filter = Cholesky(covariance).solve(colour);
  return loads.transpose() * filter / filter.dot(colour);
}

Ground::Ground(const Scene& scene, const FieldMaps& maps)
    : colours(scene.ground_colours()),
      mean_albedo(maps.mean_albedo()),
      mean_albedo_error(maps.mean_albedo_error()) {
  const bool cloudy = is_cloudy(scene);
  const VectorXd weather = value_of(scene.weather_colour);
  if (cloudy && scene.colours() > 1) colours -= weather * cloud_weights(scene).transpose();
  add_land(scene, cloudy, *this);
  if (!cloudy || land.size() == 0) {
    colours = scene.ground_colours();
    return;
  }
  // The light curve cannot show cloud that is everywhere. It is taken to be what lifts the darkest
  // ground above a sea's albedo, and to be known to a half.
  VectorXd cloud = scene.data.to_bands * weather;
  if (!(cloud.mean() > 0)) return;
  cloud *= kCloudContrast * scene.scales.albedo / cloud.mean();
  const MatrixXd albedos =
      scene.data.to_bands * colours * maps.on_grid(4).value.topRows(scene.colours());
  cloud_cover = kMostCover;
  for (int band = 0; band < cloud.size(); ++band) {
    if (!(cloud[band] > 0) || std::isnan(mean_albedo[band])) continue;
    const VectorXd row = albedos.row(band);
    const double darkest = mean_albedo[band] + quantile({row.begin(), row.end()}, kDarkestShare);
    cloud_cover =
        std::clamp((darkest - kSeaAlbedo * scene.scales.albedo) / cloud[band], 0.0, cloud_cover);
  }
  mean_albedo -= cloud_cover * cloud;
  mean_albedo_error =
      (mean_albedo_error.array().square() + (cloud_cover / 2 * cloud).array().square()).sqrt();
}

}  // namespace palemap
