#include "palemap/core/posterior/report/coast_covers.h"

#include <numeric>

#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/posterior/report/covers.h"
#include "palemap/core/posterior/report/epoch_land.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// A mixture whose spectra are themselves fitted does not fix its mean cover better than this.
constexpr double kLeastMeanError = 0.05;

// The linear function of the albedos that is 0 for the darkest surface and 1 for the others.
LinearCover found_land(const FittedPlanet& planet, const Fit& fit) {
  const Observations& observations = planet.observations();
  const Eigen::Index bands = observations.to_bands.rows(), others = std::ssize(fit.surfaces) - 1;
  const auto colour_of = [&](const double* albedo) {
    VectorXd change(bands);
    for (Eigen::Index b = 0; b < bands; ++b) {
      change[b] = albedo[b] - fit.surfaces[0].albedo[b];
      if (std::isnan(change[b])) change[b] = 0;
    }
    return VectorXd(observations.from_bands * change);
  };
  MatrixXd sides(observations.colours(), others);
  for (Eigen::Index k = 0; k < others; ++k)
    sides.col(k) = colour_of(fit.surfaces[k + 1].albedo.data());
  const VectorXd weights =
      sides * Cholesky(sides.transpose() * sides).solve(VectorXd::Ones(others));
  return {planet.ground.colours.transpose() * weights,
          weights.dot(colour_of(planet.ground.mean_albedo.data())), 0};
}

// Scales the named layers so that they sum to `total`, whose error is `total_error`. Where they
// were all nearly 0, they get their shares of the whole planet.
void share_out(const std::vector<std::string>& names, const std::vector<double>& total,
               const std::vector<double>& total_error, SurfaceMap& map) {
  std::map<std::string, double> floors;
  for (const std::string& name : names) {
    const std::vector<double>& values = map.layers.at(name).value;
    floors[name] = 1e-9 + 0.1 * std::reduce(values.begin(), values.end()) / values.size();
  }
  for (std::size_t p = 0; p < total.size(); ++p) {
    double sum = 0;
    for (const std::string& name : names) sum += map.layers.at(name).value[p] + floors[name];
    for (const std::string& name : names) {
      Layer& layer = map.layers.at(name);
      const double share = (layer.value[p] + floors[name]) / sum;
      const double share_error = names.size() > 1 ? std::min(0.5, layer.error[p] / sum) : 0;
      layer.value[p] = share * total[p];
      layer.error[p] = std::min(0.5, std::hypot(share * total_error[p], share_error * total[p]));
    }
  }
}

}  // namespace

void add_coast_covers(const FittedPlanet& planet, std::vector<Epoch> epochs,
                      const CoastSampling& sampling, Fit& fit) {
  const Target& target = planet.observations().target;
  std::vector<std::string> lands, others;
  for (const Surface& surface : target.surfaces) {
    if (surface.role != Role::kCloud)
      (surface.role == Role::kLand ? lands : others).push_back(surface.name);
  }
  for (const FoundSurface& surface : fit.surfaces)
    (others.empty() ? others : lands).push_back(surface.name);
  const auto decline = [&](const std::string& why) {
    fit.warnings.push_back("the map has no coasts: " + why);
  };
  if (lands.empty() || others.empty()) return decline("it takes land and one other surface");

  const LinearCover cover = target.surfaces.empty()
                                ? found_land(planet, fit)
                                : covers_of(planet, planet.maps.on_grid(1)).land;
  if (!(cover.weights.norm() > 0)) return decline("the land does not vary");
  LandHarmonics harmonics = planet.maps.harmonics_of(cover.weights);
  harmonics.seen_mean = std::clamp(cover.mean, 0.0, 1.0);
  harmonics.seen_mean_error = std::max(kLeastMeanError, cover.mean_error);
  const Coasts coasts = sample_coasts(harmonics, sampling);
  const std::string r_hat = "R-hat " + fixed(coasts.r_hat, 3);
  if (!coasts.converged()) return decline("the chains that sample them disagree (" + r_hat + ")");

  std::vector<double> rest = coasts.land.value;
  for (double& value : rest) value = 1 - value;
  share_out(lands, coasts.land.value, coasts.land.error, fit.map);
  share_out(others, rest, coasts.land.error, fit.map);
  if (!target.surfaces.empty()) {
    fit.map.layers["land"] = coasts.land;
    fit.predicted_land = predict_land(target, PlanetViews(planet), fit.map, epochs);
  }
  if (!fit.surfaces_note.empty()) fit.surfaces_note += ' ';
  fit.surfaces_note += "The covers assume sharp coasts, and were sampled (" + r_hat + ").";
}

}  // namespace palemap
