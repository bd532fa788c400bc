#include "palemap/core/posterior/report/fitted_planet.h"

#include "palemap/core/forward/harmonics.h"
#include "palemap/core/forward/lambert.h"
#include "palemap/core/forward/lambert_kernels.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {
namespace {

constexpr double kNearDeg = 20;
constexpr int kSamplesForExposure = 400;

const Solution& solution_near(const Inference& inference, const Axis& axis) {
  const std::vector<Solution>& solutions = inference.selection.solutions;
  const std::vector<AxisSample>& samples = inference.axis.samples;
  std::vector<double> shares(solutions.size());
  for (std::size_t k = 0; k < samples.size() && solutions.size() > 1; ++k) {
    if (separation_deg(samples[k].axis, axis) < kNearDeg) {
      shares[inference.axis.solution_of[k]] += samples[k].probability;
    }
  }
  return solutions[std::ranges::max_element(shares) - shares.begin()];
}

// Four axes that, together with the peak's, have its covariance.
std::vector<Parameters> axes_round(const Peak& peak) {
  std::vector<Parameters> nearby;
  if (peak.axis_covariance.isZero(0)) return nearby;
  const SymmetricEigen principal = symmetric_eigen(peak.axis_covariance);
  for (int k = 0; k < 2; ++k) {
    for (const double sign : {-1.0, 1.0}) {
      const double angle = sign * std::sqrt(2 * principal.values[k]);
      nearby.push_back({moved_axis(peak.at.axis, angle * principal.vectors.col(k)), peak.at.x});
    }
  }
  return nearby;
}

Columns transposed(const Eigen::MatrixXd& matrix) {
  Columns columns(static_cast<int>(matrix.cols()), static_cast<int>(matrix.rows()));
  for (int c = 0; c < columns.columns(); ++c) {
    Eigen::Map<Eigen::RowVectorXd>(columns[c], columns.rows()) = matrix.row(c);
  }
  return columns;
}

std::vector<double> by_rows(const Eigen::MatrixXd& matrix) {
  const Eigen::MatrixXd turned = matrix.transpose();
  return {turned.data(), turned.data() + turned.size()};
}

}  // namespace

FittedPlanet::FittedPlanet(const Inference& inference, const Axis& quoted)
    : solution(solution_near(inference, quoted)),
      axis(quoted),
      model(inference.model.with(solution.hypothesis)),
      zonal(model, solution.peak.at, inference.selection.log_bayes_factors),
      scene(zonal.scene(solution.peak.at)),
      maps(model, zonal, solution.peak.at, axes_round(solution.peak), axis),
      ground(scene, maps) {}

ColourMap FittedPlanet::colour_map(const PixelFields& fields, const std::vector<double>& exposure,
                                   int draws, std::uint32_t seed) const {
  const int colours = observations().colours();
  const Eigen::MatrixXd& loads = ground.colours;
  ColourMap map{.colours = colours,
                .nside = fields.nside,
                .mean = by_rows(ground.mean_albedo),
                .mean_error = by_rows(ground.mean_albedo_error),
                .spectra = by_rows(observations().to_bands),
                .value = transposed(loads * fields.value.topRows(colours)),
                .prior = by_rows(loads * loads.transpose()),
                .exposure = exposure};
  map.covariance.reset(map.value.rows(), colours * colours);
  const ColourMatrix small = loads;
  for (int p = 0; p < map.value.rows(); ++p) {
    const Eigen::Map<const Eigen::MatrixXd> all(fields.covariance.col(p).data(), maps.fields(),
                                                maps.fields());
    const ColourMatrix own = all.topLeftCorner(colours, colours);
    const ColourMatrix covariance = small.lazyProduct(own).lazyProduct(small.transpose());
    for (int k = 0; k < colours * colours; ++k) map.covariance[k][p] = covariance.data()[k];
  }
  Columns harmonics;
  evaluate_harmonics(healpix_points(fields.nside), kMapDegree, harmonics);
  std::mt19937_64 random = random_stream(seed, Stream::kPosterior, 1);
  map.draws.reserve(draws);
  for (int k = 0; k < draws; ++k)
    map.draws.push_back(transposed(loads * maps.draw(harmonics, random)));
  return map;
}

PlanetViews::PlanetViews(const FittedPlanet& planet)
    : target_{.epoch = planet.observations().target.epoch,
              .geometry = planet.observations().target.geometry,
              .orbit = planet.model.orbit(planet.solution.peak.at)},
      orbit_frame_(planet.observations().blocks.star_track.value_or(SkyTrack()).frame),
      frame_(map_frame(target_, planet.axis)),
      turns_per_day_(planet.model.turns_per_day(planet.solution.peak.at)),
      extra_turns_per_day_(turns_per_day_ - planet.observations().blocks.turns_per_day) {}

Directions PlanetViews::at(double days, double turns, const Directions& given) const {
  if (target_.geometry == Geometry::kPerExposure) return given;
  return in_planet_frame(frame_, turns,
                         target_.geometry == Geometry::kVectors
                             ? in_planet_frame(orbit_frame_, 0, given)
                             : orbit_point(target_, target_.epoch + days).directions);
}

Directions PlanetViews::of_sample(const Series& series, int sample) const {
  const double days = series.days[sample];
  return at(days, spin_phase(days, 24 / turns_per_day_),
            series.directions.empty() ? Directions() : series.directions[sample]);
}

Directions PlanetViews::of_epoch(const Epoch& epoch) const {
  const double days = epoch.time - target_.epoch;
  return at(days, epoch.spin_phase + days * extra_turns_per_day_,
            {epoch.to_star, epoch.to_observer});
}

// The harmonics of the kernel ring where it is zero, so the true kernels decide what is seen.
std::vector<double> pixel_exposure(const PlanetViews& views, const Series& series, int nside) {
  const Columns points = healpix_points(nside);
  Columns work(points.rows(), 2);
  for (int k = 0; k < std::min(kSamplesForExposure, series.size()); ++k) {
    const int i = series.size() <= kSamplesForExposure
                      ? k
                      : static_cast<int>(even_sample(k, series.days.size()));
    const Directions view = views.of_sample(series, i);
    const double weight = series.total_weight(i) / std::max(1e-12, kernel_sum(view));
    kernel_at_points(points, view.to_star, view.to_observer, work[0]);
    add_columns(work.pointers(0, 1), &weight, work.stride(), work[1]);
  }
  std::vector<double> exposure(work[1], work[1] + work.rows());
  const double best = std::max(1e-300, std::ranges::max(exposure));
  for (double& value : exposure) value /= best;
  return exposure;
}

}  // namespace palemap
