#include "palemap/core/posterior/report/field_maps.h"

#include "palemap/core/forward/harmonics.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kHarmonics = harmonic_count(kMapDegree);

// The longitude, on the planet with the axis `other`, of the meridian that is reached from
// longitude 0 of `axis` without turning about the pole. Θs also sets where longitude 0 lies, and
// averaging maps over that would blur them for no reason.
double carried_longitude(const Target& target, const Axis& axis, const Axis& other) {
  if (target.geometry == Geometry::kPerExposure) return 0;
  const SpinFrame from = map_frame(target, axis);
  const SpinFrame to = target.geometry == Geometry::kOrbit ? spin_frame(target, other)
                                                           : spin_frame(Vec3{1, 0, 0}, other);
  const double lean = dot(from.x, to.n) / std::max(1e-9, 1 + dot(from.n, to.n));
  Vec3 x = from.x;
  for (int i = 0; i < 3; ++i) x[i] -= lean * (from.n[i] + to.n[i]);
  return std::atan2(dot(x, to.y), dot(x, to.x));
}

// For each of the scene's maps, its index in the zonal scene.
std::vector<int> places_in(const Scene& zonal, const Scene& scene) {
  std::vector<int> places;
  for (int f = 0; f < std::ssize(scene.fields) && scene.fields[f].degree > 0; ++f) {
    const std::string_view name = scene.fields[f].name;
    places.push_back(zonal.first_field(name) + f - scene.first_field(name));
  }
  return places;
}

// The place and degree of each z of the maps.
std::vector<std::pair<int, int>> unknowns_of(const LinearModel& model, int order,
                                             const std::vector<int>& places) {
  std::vector<std::pair<int, int>> unknowns;
  for (std::size_t f = 0; f < places.size(); ++f) {
    const Field& field = model.fields[f];
    for (int l = field.first_degree(order); l <= field.degree; ++l)
      unknowns.emplace_back(places[f], l);
  }
  return unknowns;
}

bool solved(Evidence& evidence, LinearModel model) {
  if (!evidence.evaluate(std::move(model))) return false;
  evidence.solve();
  return true;
}

// The mean of z, given that z[index] is positive.
std::vector<Complex> mean_if_positive(const Evidence& zonal, int index) {
  std::vector<Complex> z = zonal.mean(0);

  const ComplexColumns covariance = zonal.covariance(0);
  const double deviation = std::sqrt(std::max(1e-12, covariance[index][index]));
  // The mean of a Gaussian that is cut at zero rises by its deviation times Mills's inverse ratio.
  const double x = std::max(z[index].real() / deviation, -2.0);
  const double rise = std::sqrt(2 / kPi) * std::exp(-x * x / 2) / std::erfc(-x / std::sqrt(2));
  for (int j = 0; j < std::ssize(z); ++j) z[j] += covariance[index][j] / deviation * rise;
  return z;
}

}  // namespace

SpinFrame map_frame(const Target& target, const Axis& axis) {
  return target.geometry == Geometry::kVectors ? frame_facing_star({1, 0, 0}, axis)
                                               : spin_frame(target, axis);
}

Layer PixelFields::layer(const VectorXd& weights, double mean, double mean_error) const {
  const Eigen::Index fields = value.rows(), used = weights.size();
  Layer layer;
  for (Eigen::Index p = 0; p < value.cols(); ++p) {
    double variance = square(mean_error);
    for (Eigen::Index f = 0; f < used; ++f) {
      if (weights[f] != 0)
        variance += weights[f] * covariance.col(p).segment(f * fields, used).dot(weights);
    }
    layer.value.push_back(mean + value.col(p).head(used).dot(weights));
    layer.error.push_back(std::sqrt(std::max(0.0, variance)));
  }
  return layer;
}

FieldMaps::FieldMaps(const PlanetModel& planet, const ZonalModel& zonal, const Parameters& peak,
                     const std::vector<Parameters>& nearby, const Axis& axis)
    : colours_(planet.observations().colours()) {
  const Observations& observations = planet.observations();
  const Scene all = zonal.scene(peak);
  const std::vector<int> of_still = places_in(all, all),
                         of_turning = places_in(all, planet.scene(peak));
  fields_ = static_cast<int>(of_still.size());
  for (int f = 0; f < fields_; ++f) {
    zonal_size_.push_back(all.fields[f].size.value());
    steady_.push_back(all.fields[f].steady);
  }
  for (const Jet& deviation : all.kernels->deviation) deviation_.push_back(deviation.value());
  const auto positive = std::ranges::find(all.fields, true, &SceneField::positive);
  int bounded = 0;  // Its index in z.
  for (auto field = all.fields.begin(); field != positive; ++field)
    bounded += std::max(1, field->degree);

  Evidence turning(observations), still(observations);
  for (std::size_t k = 0; k <= nearby.size(); ++k) {
    const Parameters& at = k == 0 ? peak : nearby[k - 1];
    if (!solved(turning, planet.build(at)) || !solved(still, linear_model(zonal.scene(at)))) {
      if (k == 0) throw std::runtime_error("the map cannot be computed from these data");
      continue;
    }
    const double turn = carried_longitude(observations.target, axis, at.axis);
    const std::vector<Complex> zonal_mean =
        positive == all.fields.end() ? still.mean(0) : mean_if_positive(still, bounded);
    MatrixXd harmonics = MatrixXd::Zero(kHarmonics, fields_);
    for (int m = 0; m <= turning.model().highest_order; ++m) {
      const Evidence& evidence = m == 0 ? still : turning;
      const Complex phase = std::polar(m == 0 ? 1 : std::sqrt(2), m * turn);
      int j = 0;
      for (const auto& [f, l] : unknowns_of(evidence.model(), m, m == 0 ? of_still : of_turning)) {
        const Complex a =
            (m == 0 ? zonal_mean[j] * zonal_size_[f] : evidence.mean(m)[j]) * phase * deviation_[l];
        harmonics(harmonic_index(l, -m), f) = -a.imag();
        harmonics(harmonic_index(l, m), f) = a.real();
        ++j;
      }
    }
    harmonics_.push_back(std::move(harmonics));
    if (k > 0) continue;
    describe_order(0, still, of_still);
    for (int m = 1; m <= kMapDegree; ++m) describe_order(m, turning, of_turning);
    find_mean(observations, still);
    if (positive == all.fields.end()) continue;
    amplitude_ = zonal_mean[bounded].real();
    amplitude_error_ = std::sqrt(std::max(0.0, still.covariance(0)[bounded][bounded]));
  }
}

// An order that is too faint to be fitted keeps its prior.
void FieldMaps::describe_order(int m, const Evidence& evidence, const std::vector<int>& places) {
  Order& order = orders_[m];
  order.unknowns = unknowns_of(evidence.model(), m, places);
  const int count = static_cast<int>(order.unknowns.size());
  MatrixXd real = MatrixXd::Identity(count, count), imaginary = MatrixXd::Zero(count, count);
  if (m <= evidence.model().highest_order) {
    const ComplexColumns posterior = evidence.covariance(m);
    for (int j = 0; j < count; ++j) {
      for (int i = 0; i < count; ++i) {
        real(i, j) = posterior.at(i, j).real();
        imaginary(i, j) = posterior.at(i, j).imag();
      }
    }
  }
  VectorXd scale(count);
  int ground = 0;
  for (int j = 0; j < count; ++j) {
    const auto [f, l] = order.unknowns[j];
    scale[j] = deviation_[l] * (m == 0 ? zonal_size_[f] : 1);
    ground += f < colours_ ? 1 : 0;
  }
  order.covariance = real.cwiseProduct(scale * scale.transpose());
  const MatrixXd between =
      imaginary.cwiseProduct(scale * scale.transpose()).topLeftCorner(ground, ground);
  MatrixXd both(2 * ground, 2 * ground);
  both << order.covariance.topLeftCorner(ground, ground), between, -between,
      order.covariance.topLeftCorner(ground, ground);
  // The floor is far below any error, and far above rounding.
  both.diagonal().array() += 1e-7 * scale.head(ground).array().square().maxCoeff();
  order.ground_root = Cholesky((both + both.transpose()) / 2).lower();
}

// Every band weighs the blocks alike. Where one was not measured, the zonal map stands in.
void FieldMaps::find_mean(const Observations& observations, const Evidence& zonal) {
  const Blocks& blocks = observations.blocks;
  const LinearModel& model = zonal.model();
  const int rows = observations.rows(), run = observations.runs.run;
  VectorXd weights(rows);
  for (int row = 0; row < rows; ++row) weights[row] = 1 / observations.noise[0][row];
  weights /= weights.sum();
  MatrixXd signal = MatrixXd::Zero(colours_, rows);
  for (int l = 1; l <= kMapDegree; ++l) {
    const Eigen::Map<const VectorXd> kernel(model.basis->column(0, 0, l), rows);
    mean_view_[l] = weights.dot(kernel) / deviation_[l];
    for (int k = 0; k < colours_ * colours_; ++k) {
      const int f = k / colours_, c = k % colours_;
      const Eigen::Map<const VectorXd> load(&model.fields[f].loads[c * run], rows);
      signal.row(c) +=
          zonal.mean(0)[f * kMapDegree + l - 1].real() * load.cwiseProduct(kernel).transpose();
    }
  }
  const VectorXd seen = signal * weights;
  signal.colwise() -= seen;
  const MatrixXd in_bands = observations.to_bands * signal;
  mean_albedo_ = mean_albedo_error_ = VectorXd::Constant(blocks.bands, NAN);
  for (int band = 0; band < blocks.bands; ++band) {
    double total = 0, sum = 0, variance = 0;
    for (int row = 0; row < rows; ++row) {
      const Block& block = blocks.list[row];
      if (std::isinf(block.variance[band])) continue;
      total += weights[row];
      sum += weights[row] * (block.coefficient[band].real() - in_bands(band, row));
      variance += square(weights[row] * blocks.noise_scale) * block.variance[band];
    }
    if (total == 0) continue;
    mean_albedo_[band] = sum / total;
    mean_albedo_error_[band] = std::sqrt(variance) / total;
  }
}

MatrixXd FieldMaps::synthesise(const Columns& harmonics, const MatrixXd& coefficients) const {
  const std::vector<const double*> columns = harmonics.pointers();
  MatrixXd values(coefficients.cols(), harmonics.rows());
  Columns sum;
  for (int f = 0; f < coefficients.cols(); ++f) {
    sum.reset(harmonics.rows(), 1);
    add_columns(columns, coefficients.col(f).data(), harmonics.stride(), sum[0]);
    double seen = 0;
    for (int l = 1; l <= kMapDegree && steady_[f]; ++l) {
      seen += mean_view_[l] * coefficients(harmonic_index(l, 0), f);
    }
    values.row(f) = Eigen::Map<const Eigen::RowVectorXd>(sum[0], harmonics.rows()).array() - seen;
  }
  return values;
}

PixelFields FieldMaps::on_grid(int nside) const {
  const Columns points = healpix_points(nside);
  Columns harmonics;
  evaluate_harmonics(points, kMapDegree, harmonics);
  const int pixels = points.rows();
  const auto count = static_cast<double>(harmonics_.size());
  PixelFields fields{nside, MatrixXd::Zero(fields_, pixels), MatrixXd(fields_ * fields_, pixels)};
  std::vector<MatrixXd> each;
  for (const MatrixXd& coefficients : harmonics_) {
    each.push_back(synthesise(harmonics, coefficients));
    fields.value += each.back() / count;
  }
  for (MatrixXd& values : each)
    values = (values - fields.value) / std::sqrt(std::max(1.0, count - 1));

  // Each order's error is the same at every longitude, so it is found once for a ring of pixels.
  MatrixXd ring(fields_, fields_);
  for (int p = 0; p < pixels; ++p) {
    if (p == 0 || std::abs(points[2][p] - points[2][p - 1]) > 1e-12) {
      ring.setZero();
      for (int m = 0; m <= kMapDegree; ++m) {
        const Order& order = orders_[m];
        const int size = static_cast<int>(order.unknowns.size());
        VectorXd cosine(size), sine = VectorXd::Zero(size);
        for (int j = 0; j < size; ++j) {
          const auto [f, l] = order.unknowns[j];
          const bool centred = m == 0 && steady_[f];
          cosine[j] = harmonics[harmonic_index(l, m)][p] - (centred ? mean_view_[l] : 0);
          if (m > 0) sine[j] = harmonics[harmonic_index(l, -m)][p];
        }
        for (int j = 0; j < size; ++j) {
          for (int i = 0; i < size; ++i) {
            ring(order.unknowns[i].first, order.unknowns[j].first) +=
                order.covariance(i, j) * (cosine[i] * cosine[j] + sine[i] * sine[j]);
          }
        }
      }
    }
    double* out = fields.covariance.col(p).data();
    std::copy_n(ring.data(), ring.size(), out);
    for (const MatrixXd& departures : each) {
      const double* d = departures.col(p).data();
      for (int j = 0; j < fields_; ++j) {
        if (d[j] == 0) continue;
#pragma omp simd
        for (int i = 0; i < fields_; ++i) out[j * fields_ + i] += d[i] * d[j];
      }
    }
  }
  return fields;
}

MatrixXd FieldMaps::draw(const Columns& harmonics, std::mt19937_64& random) const {
  std::normal_distribution<double> normal;
  MatrixXd coefficients = harmonics_[random() % harmonics_.size()].leftCols(colours_);
  for (int m = 0; m <= kMapDegree; ++m) {
    const Order& order = orders_[m];
    const Eigen::Index ground = order.ground_root.rows() / 2;
    VectorXd noise(2 * ground);
    for (double& value : noise) value = normal(random);
    const VectorXd change = order.ground_root * noise;
    for (int j = 0; j < ground; ++j) {
      const auto [f, l] = order.unknowns[j];
      coefficients(harmonic_index(l, m), f) += change[j];
      if (m > 0) coefficients(harmonic_index(l, -m), f) += change[ground + j];
    }
  }
  return synthesise(harmonics, coefficients);
}

LandHarmonics FieldMaps::harmonics_of(const VectorXd& weights) const {
  const auto count = static_cast<Eigen::Index>(harmonics_.size());
  MatrixXd each(kHarmonics, count);
  for (Eigen::Index k = 0; k < count; ++k) each.col(k) = harmonics_[k].leftCols(colours_) * weights;
  LandHarmonics sum{.mean = each.rowwise().mean(),
                    .prior_deviation = VectorXd(kHarmonics),
                    .view = VectorXd::Zero(kHarmonics)};
  each.colwise() -= sum.mean;
  sum.covariance = each * each.transpose() / std::max(1.0, static_cast<double>(count) - 1);
  for (int m = 0; m <= kMapDegree; ++m) {
    const Order& order = orders_[m];
    const Eigen::Index ground = order.ground_root.rows() / 2;
    MatrixXd root = MatrixXd::Zero(kHarmonics, 2 * ground);
    for (int j = 0; j < ground; ++j) {
      const auto [f, l] = order.unknowns[j];
      root.row(harmonic_index(l, m)) += weights[f] * order.ground_root.row(j);
      if (m > 0) root.row(harmonic_index(l, -m)) += weights[f] * order.ground_root.row(ground + j);
    }
    sum.covariance += root * root.transpose();
  }
  for (int l = 0; l <= kMapDegree; ++l) {
    sum.prior_deviation.segment(harmonic_index(l, -l), 2 * l + 1)
        .fill(weights.norm() * deviation_[l]);
    sum.view[harmonic_index(l, 0)] = mean_view_[l];
  }
  return sum;
}

}  // namespace palemap
