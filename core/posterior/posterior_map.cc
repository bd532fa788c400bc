#include "palemap/core/posterior/posterior_map.h"

#include <numeric>

#include "palemap/core/forward/lambert.h"
#include "palemap/core/forward/lambert_kernels.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"
#include "palemap/core/paper_fit/design_matrix.h"
#include "palemap/core/unmixing/unmixing.h"

namespace palemap {
namespace {

constexpr int kHarmonics = harmonic_count(kMapDegree);

// The frame of another axis that is reached from `frame` without turning about the axis. Θs also
// sets where longitude 0 lies, and averaging maps over that would blur them for no reason.
SpinFrame carried(const SpinFrame& frame, const Vec3& n) {
  const double lean = dot(frame.x, n) / std::max(1e-9, 1 + dot(frame.n, n));
  Vec3 x = frame.x;
  for (int i = 0; i < 3; ++i) x[i] -= lean * (frame.n[i] + n[i]);
  x = normalized(x);
  return {x, cross(n, x), n};
}

// The harmonics as the mean spectrum sees them.
std::vector<double> mean_view(const Observations& observations, const Columns& design) {
  Columns weights(design.rows(), 1);
  double sum = 0;
  for (const Row& row : observations.rows) sum += row.weight_in_mean;
  for (int i = 0; i < design.rows(); ++i) weights[0][i] = observations.rows[i].weight_in_mean / sum;
  std::vector<double> view(kHarmonics);
  dot_columns(design.pointers(), weights.pointers(), design.stride(), view.data(), 0);
  return view;
}

// A layer is a sum of surfaces. `share` is what each mapped surface's departure adds to it.
struct LayerSum {
  std::string name;
  double mean = 0;
  std::vector<double> share;
};

// One for each of the target's surfaces, and last the land.
std::vector<LayerSum> layer_sums(const Target& target, const Ground& ground) {
  std::vector<LayerSum> layers;
  LayerSum land{"land", 0, std::vector<double>(ground.mapped.size())};
  for (int k = 0; k < std::ssize(target.surfaces); ++k) {
    LayerSum layer{target.surfaces[k].name, ground.fraction[k]};
    for (const int mapped : ground.mapped)
      layer.share.push_back((mapped == k) - (ground.filler == k));
    if (target.surfaces[k].role == Role::kLand) {
      land.mean += layer.mean;
      for (std::size_t m = 0; m < land.share.size(); ++m) land.share[m] += layer.share[m];
    }
    layers.push_back(std::move(layer));
  }
  layers.push_back(std::move(land));
  return layers;
}

// What each colour adds to the layer.
std::vector<double> colour_shares(const GaussianModel& model, const LayerSum& layer) {
  std::vector<double> shares(model.variance.size());
  for (std::size_t j = 0; j < shares.size(); ++j) {
    shares[j] = std::inner_product(layer.share.begin(), layer.share.end(),
                                   &model.to_surfaces[j * layer.share.size()], 0.0);
  }
  return shares;
}

// The layer's harmonics. The first is set so that the rows see, on average, the layer's mean.
std::vector<double> layer_harmonics(const GaussianModel& model, const LayerSum& layer,
                                    const Coefficients& solution, const std::vector<double>& view) {
  const std::vector<double> shares = colour_shares(model, layer);
  std::vector<double> harmonics(kHarmonics);
  for (std::size_t j = 0; j < shares.size(); ++j) {
    for (int h = 1; h < kHarmonics; ++h)
      harmonics[h] += shares[j] * solution.mean[j * kHarmonics + h];
  }
  harmonics[0] =
      (layer.mean - std::inner_product(view.begin(), view.end(), harmonics.begin(), 0.0)) / view[0];
  return harmonics;
}

// The covariance of the layer's harmonics. What no colour sees keeps its prior variance.
Columns layer_covariance(const GaussianModel& model, const LayerSum& layer,
                         const Coefficients& solution) {
  const std::vector<double> shares = colour_shares(model, layer);
  const std::size_t total = solution.mean.size();
  double unseen = 0;
  for (std::size_t m = 0; m < layer.share.size(); ++m)
    unseen += square(layer.share[m] * model.amplitude[m]);
  for (std::size_t j = 0; j < shares.size(); ++j) unseen -= square(shares[j]) * model.variance[j];
  Columns covariance(kHarmonics, kHarmonics);
  for (std::size_t b = 0; b < total; ++b) {
    for (std::size_t a = 0; a < total; ++a) {
      covariance[static_cast<int>(b % kHarmonics)][a % kHarmonics] +=
          shares[a / kHarmonics] * shares[b / kHarmonics] * solution.covariance[a + b * total];
    }
  }
  for (int h = 0; h < kHarmonics; ++h) covariance[h][h] += std::max(0.0, unseen) * model.power[h];
  return covariance;
}

std::vector<double> synthesise(const Columns& basis, const double* harmonics) {
  Columns values(basis.rows(), 1);
  add_columns(basis.pointers(), harmonics, basis.stride(), values[0]);
  return {values[0], values[0] + values.rows()};
}

// The variance at each pixel. `centred` is the basis less the mean view, and its first column 0.
std::vector<double> pixel_variance(const Columns& centred, const Columns& covariance) {
  std::vector<double> variance(centred.rows());
  for (int h = 1; h < kHarmonics; ++h) {
    const std::vector<double> product = synthesise(centred, covariance[h]);
    for (int p = 0; p < centred.rows(); ++p) variance[p] += product[p] * centred[h][p];
  }
  return variance;
}

// Brings the land into 0–1, then shares it among the land surfaces and the rest among the others,
// in proportion to their positive parts.
void bound_fractions(const Target& target, std::vector<std::vector<double>>& layers) {
  const std::size_t surfaces = target.surfaces.size();
  for (std::size_t p = 0; p < layers[0].size(); ++p) {
    const double land = layers[surfaces][p] = std::clamp(layers[surfaces][p], 0.0, 1.0);
    std::array<double, 2> sums{};
    const auto is_land = [&](std::size_t k) { return target.surfaces[k].role == Role::kLand; };
    for (std::size_t k = 0; k < surfaces; ++k)
      sums[is_land(k)] += layers[k][p] = std::max(0.0, layers[k][p]);
    for (std::size_t k = 0; k < surfaces; ++k) {
      if (layers[k][p] > 0) layers[k][p] *= (is_land(k) ? land : 1 - land) / sums[is_land(k)];
    }
  }
}

Directions view_of(const Target& target, const SpinFrame& frame, const Epoch& epoch) {
  const auto [directions, c, s, scale] = design_row(target, epoch);
  if (target.geometry == Geometry::kPerExposure) return directions;
  return {in_planet_frame(frame, c, s, directions.to_star),
          in_planet_frame(frame, c, s, directions.to_observer)};
}

// The harmonics of the kernel ring where it is zero, so the rows' true kernels decide what is seen.
std::vector<bool> seen_at(const Target& target, const Observations& observations,
                          const SpinFrame& frame, const Columns& points) {
  Columns work(points.rows(), 2);
  for (const Row& row : observations.rows) {
    const Directions view = view_of(target, frame,
                                    {.time = target.epoch + row.days,
                                     .spin_phase = row.turns,
                                     .to_star = row.directions.to_star,
                                     .to_observer = row.directions.to_observer});
    kernel_at_points(points, view.to_star, view.to_observer, work[0]);
    const double weight = row.weight / kernel_sum(view);
    add_columns(work.pointers(0, 1), &weight, work.stride(), work[1]);
  }
  return seen_pixels({work[1], work[1] + work.rows()});
}

// Fits the clouds that lie over this ground, and moves the albedos to include them.
double add_clouds(const Target& target, const Ground& ground, const Epoch& epoch,
                  std::vector<double>& albedo) {
  std::vector<Surface> changes;
  for (const int cloud : ground.clouds) {
    changes.push_back(target.surfaces[cloud]);
    for (std::size_t b = 0; b < albedo.size(); ++b) changes.back().albedo[b] -= albedo[b];
  }
  std::vector<BandSums> excess(albedo.size());
  for (std::size_t b = 0; b < albedo.size(); ++b) {
    if (std::isnan(epoch.albedo[b])) continue;
    const double weight = 1 / square(epoch.albedo_error[b]);
    excess[b] = {1, weight, weight * (epoch.albedo[b] - albedo[b])};
  }
  const std::vector<double> covers = unmix(changes, excess).areas;
  for (std::size_t c = 0; c < covers.size(); ++c) {
    for (std::size_t b = 0; b < albedo.size(); ++b) albedo[b] += covers[c] * changes[c].albedo[b];
  }
  return covers.empty() ? NAN : std::min(1.0, std::reduce(covers.begin(), covers.end()));
}

void add_predictions(const Target& target, const Ground& ground, const SpinFrame& frame,
                     const std::vector<std::vector<double>>& harmonics, std::vector<Epoch>& epochs,
                     Fit& fit) {
  KernelHarmonics kernel(kMapDegree);
  fit.predicted_albedo.resize(target.bands.size());
  for (Epoch& epoch : epochs) {
    const std::vector<double>& view = kernel.of(view_of(target, frame, epoch));
    const auto area = [&](std::size_t layer) {
      return std::inner_product(view.begin(), view.end(), harmonics[layer].begin(), 0.0);
    };
    std::vector<double> albedo(target.bands.size());
    for (std::size_t k = 0; k < target.surfaces.size(); ++k) {
      const double fraction = area(k);
      for (std::size_t b = 0; b < albedo.size(); ++b)
        albedo[b] += fraction * target.surfaces[k].albedo[b];
    }
    if (!ground.clouds.empty()) {
      if (const double cover = add_clouds(target, ground, epoch, albedo); !std::isnan(cover)) {
        epoch.cloud = cover;
      }
    }
    fit.predicted_land.push_back((1 - epoch.cloud.value_or(0)) * area(target.surfaces.size()));
    for (std::size_t b = 0; b < albedo.size(); ++b) fit.predicted_albedo[b].push_back(albedo[b]);
  }
}

}  // namespace

void add_posterior_map(const Target& target, const Observations& observations,
                       const GaussianModel& model, const Axis& axis, const std::vector<Axis>& draws,
                       double variance_scale, std::vector<Epoch>& epochs, Fit& fit) {
  const std::vector<LayerSum> layers = layer_sums(target, observations.ground);
  const SpinFrame frame = spin_frame(observations.first_star, axis);
  HarmonicDesign designs(observations, kMapDegree);
  EvidenceSolver solver;
  const Columns points = healpix_points(target.map.nside);
  Columns basis;
  evaluate_harmonics(points, kMapDegree, basis);

  std::vector<std::vector<Moments>> pixels(layers.size(), std::vector<Moments>(points.rows()));
  for (const Axis& draw : draws.empty() ? std::vector{axis} : draws) {
    const Columns& design =
        designs.build(carried(frame, spin_frame(observations.first_star, draw).n));
    const Coefficients solution = solver.coefficients(model, design, false);
    const std::vector<double> view = mean_view(observations, design);
    for (std::size_t k = 0; k < layers.size(); ++k) {
      const std::vector<double> values =
          synthesise(basis, layer_harmonics(model, layers[k], solution, view).data());
      for (std::size_t p = 0; p < values.size(); ++p) pixels[k][p].add(values[p]);
    }
  }

  const Columns& design = designs.build(frame);
  const Coefficients solution = solver.coefficients(model, design, true);
  const std::vector<double> view = mean_view(observations, design);
  for (int h = 0; h < kHarmonics; ++h) {
    for (int p = 0; p < basis.rows(); ++p) basis[h][p] -= view[h];
  }
  std::vector<std::vector<double>> values(layers.size()), errors(layers.size()), harmonics;
  for (std::size_t k = 0; k < layers.size(); ++k) {
    harmonics.push_back(layer_harmonics(model, layers[k], solution, view));
    const std::vector<double> variance =
        pixel_variance(basis, layer_covariance(model, layers[k], solution));
    for (std::size_t p = 0; p < variance.size(); ++p) {
      values[k].push_back(pixels[k][p].mean());
      // No fraction in 0–1 can scatter by more than a half.
      errors[k].push_back(std::min(0.5, std::sqrt(variance_scale * std::max(0.0, variance[p]) +
                                                  square(pixels[k][p].deviation()) +
                                                  square(observations.ground.fraction_error))));
    }
  }
  bound_fractions(target, values);

  fit.map = healpix_map(target.map.nside);
  fit.map.seen = seen_at(target, observations, frame, points);
  for (std::size_t k = 0; k < layers.size(); ++k) {
    if (k < target.surfaces.size() && target.surfaces[k].role == Role::kCloud) continue;
    fit.map.layers[layers[k].name] = {std::move(values[k]), std::move(errors[k])};
  }
  add_predictions(target, observations.ground, frame, harmonics, epochs, fit);
}

}  // namespace palemap
