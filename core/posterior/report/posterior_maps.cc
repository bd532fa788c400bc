#include "palemap/core/posterior/report/posterior_maps.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/posterior/report/covers.h"
#include "palemap/core/posterior/report/epoch_land.h"
#include "palemap/core/surfaces/found_surfaces.h"

namespace palemap {
namespace {

constexpr int kDrawsForSurfaces = 16;

// Many bands get a coarser grid, which keeps a revision small. Even nside 4 holds degree 8.
int albedo_nside(const Target& target) {
  const std::size_t bands = target.bands.size();
  return std::min(target.map.nside, bands > 32 ? 4 : bands > 8 ? 8 : target.map.nside);
}

SurfaceMap albedo_map(const FittedPlanet& planet, const PixelFields& fields,
                      const std::vector<double>& exposure) {
  const Observations& observations = planet.observations();
  const Eigen::MatrixXd loads = observations.to_bands * planet.scene.ground_colours();
  SurfaceMap map = healpix_map(fields.nside);
  map.seen = seen_pixels(exposure);
  for (int band = 0; band < loads.rows(); ++band) {
    const double mean = planet.maps.mean_albedo()[band];
    if (std::isnan(mean)) continue;
    map.layers[observations.target.bands[band].name] =
        fields.layer(loads.row(band).transpose(), mean, planet.maps.mean_albedo_error()[band]);
  }
  return map;
}

}  // namespace

void add_maps(const FittedPlanet& planet, const Series& series, std::uint32_t seed,
              std::vector<Epoch>& epochs, Fit& fit) {
  const Target& target = planet.observations().target;
  const PlanetViews views(planet);
  const PixelFields fields = planet.maps.on_grid(target.map.nside);
  const std::vector<double> exposure = pixel_exposure(views, series, target.map.nside);
  const int nside = albedo_nside(target);
  fit.albedo = nside == target.map.nside ? albedo_map(planet, fields, exposure)
                                         : albedo_map(planet, planet.maps.on_grid(nside),
                                                      pixel_exposure(views, series, nside));
  fit.ground_note = planet.ground.note;
  if (planet.ground.land.size() > 0) {
    fit.ground = healpix_map(fields.nside);
    fit.ground.seen = seen_pixels(exposure);
    Layer& land = fit.ground.layers["land"] = fields.layer(planet.ground.land);
    const double mean =
        std::reduce(land.value.begin(), land.value.end()) / static_cast<double>(land.value.size());
    for (double& value : land.value) value -= mean;
  }
  if (target.flux_unit == FluxUnit::kRelative) {
    fit.surfaces_note =
        "Relative fluxes give no albedos, so no surfaces can be told apart. The albedo map shows "
        "the brightness over its mean, which a body's shape changes too.";
    return;
  }
  if (target.surfaces.empty()) {
    add_found_surfaces(target, planet.colour_map(fields, exposure, kDrawsForSurfaces, seed), seed,
                       fit);
    if (planet.ground.cloud_cover > 0 && !fit.surfaces.empty()) {
      fit.surfaces_note +=
          " The weather's colour was taken out first, with a mean cloud cover of " +
          show(std::round(100 * planet.ground.cloud_cover)) +
          " % that leaves the darkest ground as dark as a sea.";
    }
    return;
  }
  Covers covers = covers_of(planet, fields);
  fit.map = std::move(covers.map);
  fit.map.seen = seen_pixels(exposure);
  if (fit.prior) fit.prior->amplitude = std::move(covers.amplitude);
  fit.predicted_land = predict_land(target, views, fit.map, epochs);
}

}  // namespace palemap
