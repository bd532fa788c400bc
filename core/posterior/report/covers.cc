#include "palemap/core/posterior/report/covers.h"

#include "palemap/core/forward/air.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/unmixing/unmixing.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// How far a guessed spectrum may be off: in the mean albedo, and in the map's colours.
constexpr double kMeanMismatch = 0.03;
constexpr double kColourMismatch = 0.06;
// The widths of the priors on a mean fraction and on the air's pressure.
constexpr double kFractionWidth = 0.3;
constexpr double kPressureWidthBar = 1;
// The cosine of the angle of a typical ray at half phase.
constexpr double kTypicalCosine = 0.55;
constexpr double kCloudAlbedo = 0.6;
// The map's colours count as this many independent places, and the priors of the sizes as these.
constexpr double kPlaces = 15;
constexpr double kPriorPlaces = 2;

struct MeanPlanet {
  VectorXd fraction;  // Of each surface, as seen from above the clouds.
  double land_error = 0;
  VectorXd transmission;  // Of the air, down and up, in each band.
};

// Unmixes the mean spectrum. Further rows of the least squares hold the fractions to a sum of 1,
// and to broad priors that settle what the bands cannot.
MeanPlanet mean_planet(const Target& target, const FieldMaps& maps, bool may_have_air) {
  const int count = static_cast<int>(target.surfaces.size()),
            bands = static_cast<int>(target.bands.size());
  const VectorXd depths = air_depths_in_bands(target);
  MeanPlanet planet{VectorXd::Zero(count), 0, VectorXd::Ones(bands)};
  double pressure = 0;
  for (int round = 0; round < (may_have_air ? 3 : 1); ++round) {
    std::vector<Surface> surfaces = target.surfaces;
    surfaces.push_back({.albedo = std::vector<double>(bands)});
    std::vector<BandSums> rows;
    for (int b = 0; b < bands; ++b) {
      const double depth = pressure * depths[b];
      planet.transmission[b] = square(transmission({.depth = depth}, kTypicalCosine));
      for (int k = 0; k < count; ++k) surfaces[k].albedo[b] *= planet.transmission[b];
      // One scattering gives an apparent albedo of 0.88 τ at half phase.
      surfaces[count].albedo[b] = may_have_air ? 0.88 * depths[b] / (1 + depth) : 0;
      const double albedo = maps.mean_albedo()[b];
      const double variance = square(maps.mean_albedo_error()[b]) + square(kMeanMismatch * albedo);
      rows.push_back(std::isnan(albedo) ? BandSums{1, 1e-9, 0}
                                        : BandSums{1, 1 / variance, albedo / variance});
    }
    const auto hold = [&](const auto& coefficient, double value, double width) {
      for (int k = 0; k <= count; ++k) surfaces[k].albedo.push_back(coefficient(k));
      rows.push_back({1, 1 / square(width), value / square(width)});
    };
    hold([&](int k) { return k < count ? 1.0 : 0.0; }, 1, kMeanMismatch);
    for (int held = 0; held <= count; ++held) {
      const bool sea = held < count && target.surfaces[held].role == Role::kOcean;
      hold([&](int k) { return k == held ? 1.0 : 0.0; },
           sea            ? 0.5
           : held < count ? 0.1
                          : 0,
           held < count ? kFractionWidth : kPressureWidthBar);
    }
    const Unmixed unmixed = unmix(surfaces, rows, random_stream(0, Stream::kMeanSpectrum));
    planet.fraction = Eigen::Map<const VectorXd>(unmixed.areas.data(), count);
    planet.land_error = unmixed.land_scatter;
    pressure = unmixed.areas[count];
  }
  planet.fraction.array() += 1e-9;
  planet.fraction /= planet.fraction.sum();
  return planet;
}

// The ways in which the covers can change together, as columns, and a typical variance of each.
struct Changes {
  MatrixXd covers;
  VectorXd variance;

  void add(const VectorXd& change, double typical) {
    covers.conservativeResize(change.size(), covers.cols() + 1);
    covers.rightCols<1>() = change;
    variance.conservativeResize(variance.size() + 1);
    variance[variance.size() - 1] = typical;
  }
};

VectorXd members(const Target& target, const auto& belongs) {
  VectorXd result(target.surfaces.size());
  for (int k = 0; k < result.size(); ++k) result[k] = belongs(target.surfaces[k].role) ? 1 : 0;
  return result;
}

// A cover with the mean f has the variance f (1 − f), of which about half lies in the map's
// degrees.
Changes ground_changes(const VectorXd& ground, const VectorXd& land, const VectorXd& rest) {
  Changes changes{MatrixXd(ground.size(), 0)};
  const auto mixture = [&](const VectorXd& kind) {
    const VectorXd shares = (ground.array() + 0.01).matrix().cwiseProduct(kind);
    return VectorXd(shares / shares.sum());
  };
  if (land.any() && rest.any()) changes.add(mixture(land) - mixture(rest), 0.1);
  for (const VectorXd& kind : {land, rest}) {
    for (int k = 0; k < kind.size() && kind.sum() > 1; ++k) {
      if (kind[k] > 0)
        changes.add(VectorXd::Unit(kind.size(), k) - mixture(kind), 0.3 * (ground[k] + 0.005));
    }
  }
  return changes;
}

struct Regression {
  MatrixXd weights;      // changes × colours
  MatrixXd unexplained;  // The changes' covariance for a known colour.
  VectorXd variance;
};

// Expectation–maximisation of the changes' variances, for colours with this covariance.
Regression regress(const MatrixXd& colours, const VectorXd& typical, const MatrixXd& covariance) {
  const double mismatch =
      square(kColourMismatch) * covariance.trace() / static_cast<double>(covariance.rows());
  Regression fit{.variance = typical};
  for (int round = 0; round < 30; ++round) {
    const MatrixXd loaded = colours * fit.variance.asDiagonal();
    MatrixXd total = loaded * colours.transpose();
    total.diagonal().array() += mismatch + 1e-10 * total.trace();
    fit.weights = Cholesky(total).solve(loaded).transpose();
    fit.unexplained = -fit.weights * loaded;
    fit.unexplained.diagonal() += fit.variance;
    const MatrixXd moments = fit.unexplained + fit.weights * covariance * fit.weights.transpose();
    fit.variance =
        (kPlaces * moments.diagonal() + kPriorPlaces * typical) / (kPlaces + kPriorPlaces);
  }
  return fit;
}

// Brings the land into 0–1, then shares it among the land surfaces and the rest among the others,
// in proportion to their positive parts.
void bound_fractions(const Target& target, SurfaceMap& map) {
  std::vector<double>& land = map.layers.at("land").value;
  for (double& value : land) value = std::clamp(value, 0.0, 1.0);
  for (const bool is_land : {true, false}) {
    std::vector<std::vector<double>*> kind;
    for (const Surface& surface : target.surfaces) {
      if (surface.role == Role::kCloud || (surface.role == Role::kLand) != is_land) continue;
      if (surface.name != "land") kind.push_back(&map.layers.at(surface.name).value);
    }
    for (std::size_t p = 0; p < land.size(); ++p) {
      double sum = 0;
      for (std::vector<double>* cover : kind) {
        (*cover)[p] = std::max(1e-30, (*cover)[p]);
        sum += (*cover)[p];
      }
      for (std::vector<double>* cover : kind)
        (*cover)[p] *= (is_land ? land[p] : 1 - land[p]) / sum;
    }
  }
}

}  // namespace

Covers covers_of(const FittedPlanet& planet, const PixelFields& fields) {
  const Observations& observations = planet.observations();
  const Target& target = observations.target;
  const int count = static_cast<int>(target.surfaces.size());
  const MeanPlanet mean = mean_planet(target, planet.maps, planet.scene.mirrored_grey.has_value());
  const VectorXd land = members(target, [](Role role) { return role == Role::kLand; });
  const VectorXd cloud = members(target, [](Role role) { return role == Role::kCloud; });
  const double clear = std::max(0.05, 1 - cloud.dot(mean.fraction));
  VectorXd ground = mean.fraction - mean.fraction.cwiseProduct(cloud);
  ground /= std::max(1e-30, ground.sum());

  MatrixXd spectra(target.bands.size(), count);
  for (int k = 0; k < count; ++k) {
    spectra.col(k) = Eigen::Map<const VectorXd>(target.surfaces[k].albedo.data(), spectra.rows());
  }
  const MatrixXd to_colours = observations.from_bands * mean.transmission.asDiagonal();
  Changes changes = ground_changes(ground, land, VectorXd::Ones(count) - land - cloud);
  MatrixXd colours(observations.colours(), changes.variance.size() + 1);
  const VectorXd cloud_spectrum = cloud.any() ? VectorXd(spectra * cloud / cloud.sum())
                                              : VectorXd::Constant(spectra.rows(), kCloudAlbedo);
  colours << clear * to_colours * spectra * changes.covers,
      to_colours * (cloud_spectrum - spectra * ground);
  changes.add(VectorXd::Zero(count), 1e-4 + 0.05 * clear * (1 - clear));

  const MatrixXd loads = planet.scene.ground_colours();
  const Regression fit = regress(colours, changes.variance, loads * loads.transpose());
  Covers covers{healpix_map(fields.nside)};
  const auto add_layer = [&](const std::string& name, const VectorXd& surfaces) {
    const VectorXd of_changes = changes.covers.transpose() * surfaces;
    const double variance =
        of_changes.dot(fit.unexplained * of_changes) + square(mean.land_error / clear);
    Layer layer = fields.layer(loads.transpose() * (fit.weights.transpose() * of_changes),
                               surfaces.dot(ground), std::sqrt(variance));
    // No fraction in 0–1 can scatter by more than a half.
    for (double& error : layer.error) error = std::min(error, 0.5);
    covers.map.layers[name] = std::move(layer);
    return std::sqrt(of_changes.cwiseAbs2().dot(fit.variance));
  };
  for (int k = 0; k < count; ++k) {
    if (cloud[k] > 0) continue;
    covers.amplitude[target.surfaces[k].name] =
        add_layer(target.surfaces[k].name, VectorXd::Unit(count, k));
  }
  add_layer("land", land);
  const VectorXd land_of_changes = changes.covers.transpose() * land;
  covers.land = {loads.transpose() * (fit.weights.transpose() * land_of_changes), land.dot(ground),
                 mean.land_error / clear};
  bound_fractions(target, covers.map);
  return covers;
}

}  // namespace palemap
