#include "palemap/core/surfaces/coasts.h"

#include "palemap/core/forward/harmonics.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {
namespace {

using Eigen::VectorXd;

constexpr int kFieldDegree = 12, kFieldHarmonics = harmonic_count(kFieldDegree);
constexpr int kSampledNside = 8;
// The power of each harmonic of g falls as (1 + l)^−3. That of Earth's relief is about as steep.
constexpr double kFieldSlope = 3;
constexpr double kShore = 0.15;  // In standard deviations of g: about one pixel wide.
// The land's contrast rests on guessed spectra, so its log may be off by this much.
constexpr double kContrastWidth = 0.15;
// This share of each harmonic's prior variance is added to its error, for what is not land.
constexpr double kModelError = 0.01;

constexpr int kCoastChains = 4, kLeapfrogs = 40;
constexpr double kAcceptance = 0.75;

// x holds standard normals: the sea level, the field's harmonics from 1 on, and the contrast.
constexpr int kUnknowns = kFieldHarmonics + 1, kContrast = kFieldHarmonics;

// g − level at HEALPix pixels, in shores, is these columns times x.
Columns field_columns(int nside) {
  Columns columns;
  evaluate_harmonics(healpix_points(nside), kFieldDegree, columns);
  double variance = 0;
  for (int l = 1; l <= kFieldDegree; ++l) {
    variance += (2 * l + 1) * std::pow(1 + l, -kFieldSlope) / (4 * kPi);
  }
  for (int l = 0; l <= kFieldDegree; ++l) {
    const double deviation = std::sqrt(l == 0 ? 4 * kPi : std::pow(1 + l, -kFieldSlope) / variance);
    for (int j = l * l; j < harmonic_count(l); ++j) {
      for (int p = 0; p < columns.rows(); ++p) columns[j][p] *= deviation / kShore;
    }
  }
  return columns;
}

void land_at(const Columns& field, const VectorXd& x, double* land) {
  std::fill_n(land, field.stride(), 0);
  add_columns(field.pointers(), x.data(), field.stride(), land);
  for (int p = 0; p < field.rows(); ++p) land[p] = 1 / (1 + std::exp(-land[p]));
}

// Independent measurements of unit error: values[k] measures weights[k] · land. The last is of the
// mean, and the others are also multiplied by the contrast.
struct Measurements {
  Columns weights;
  std::vector<double> values;
};

Measurements measurements_of(const LandHarmonics& land) {
  const Eigen::Index count = land.mean.size() - 1;
  Columns harmonics;
  evaluate_harmonics(healpix_points(kSampledNside), static_cast<int>(std::sqrt(count + 1.5)) - 1,
                     harmonics);
  const int pixels = harmonics.rows();
  const auto add_weights = [&](const VectorXd& of_harmonics, double* out) {
    const VectorXd of_pixels = of_harmonics * (4 * kPi / pixels);
    add_columns(harmonics.pointers(1), of_pixels.data(), harmonics.stride(), out);
  };
  const VectorXd unit = land.prior_deviation.tail(count).cwiseInverse();
  const SymmetricEigen errors = symmetric_eigen(
      land.covariance.bottomRightCorner(count, count).cwiseProduct(unit * unit.transpose()));
  // The values ascend. Directions in which the posterior is the prior hold no measurement.
  const int measured = static_cast<int>((errors.values.array() < 0.995).count());
  Measurements data{Columns(pixels, measured + 1)};
  for (int k = 0; k < measured; ++k) {
    // A posterior N(y, c) under the prior N(0, 1) comes from measuring y / (1 − c) with the
    // variance c / (1 − c).
    const double c = std::max(0.0, errors.values[k]), error = std::sqrt(c / (1 - c) + kModelError);
    const VectorXd direction = errors.vectors.col(k).cwiseProduct(unit) / error;
    add_weights(direction, data.weights[k]);
    data.values.push_back(direction.dot(land.mean.tail(count)) / (1 - c));
  }
  std::fill_n(data.weights[measured], pixels, 1 / (pixels * land.seen_mean_error));
  add_weights(land.view.tail(count) / land.seen_mean_error, data.weights[measured]);
  data.values.push_back(land.seen_mean / land.seen_mean_error);
  return data;
}

class CoastChain {
 public:
  CoastChain(const Columns& field, const Measurements& data, std::mt19937_64 random)
      : field_(field), data_(data), work_(field.rows(), 2), random_(random) {
    x_ = 0.5 * normals();
    energy_ = energy(x_, gradient_);
  }

  // One trajectory. `adaptation` above 0 moves the step towards the wanted rate of acceptance.
  void advance(double adaptation) {
    VectorXd x = x_, gradient = gradient_, momentum = normals();
    const double before = energy_ + momentum.squaredNorm() / 2;
    const double step = step_ * (0.5 + uniform_(random_));
    double potential = 0;
    for (int k = 0; k < kLeapfrogs; ++k) {
      momentum -= step / 2 * gradient;
      x += step * momentum;
      potential = energy(x, gradient);
      momentum -= step / 2 * gradient;
    }
    const double gain = before - potential - momentum.squaredNorm() / 2;
    const double acceptance = std::isnan(gain) ? 0 : std::exp(std::min(0.0, gain));
    if (uniform_(random_) < acceptance) {
      x_ = std::move(x);
      gradient_ = std::move(gradient);
      energy_ = potential;
    }
    step_ *= std::exp(adaptation * (acceptance - kAcceptance));
  }

  const VectorXd& x() const { return x_; }

 private:
  VectorXd normals() {
    VectorXd values(kUnknowns);
    for (double& value : values) value = normal_(random_);
    return values;
  }

  // −ln posterior, and its gradient.
  double energy(const VectorXd& x, VectorXd& gradient) {
    double *land = work_[0], *slope = work_[1];
    const std::vector<const double*> weights = data_.weights.pointers();
    const int count = data_.weights.columns();
    land_at(field_, x, land);
    std::vector<double> pull(count);
    dot_columns(weights, work_.pointers(0, 1), work_.stride(), pull.data(), count);
    gradient.setZero(kUnknowns);
    const double contrast = std::exp(kContrastWidth * x[kContrast]);
    double chi2 = 0;
    for (int k = 0; k < count; ++k) {
      const bool scaled = k + 1 < count;
      const double model = scaled ? contrast * pull[k] : pull[k], miss = model - data_.values[k];
      chi2 += square(miss);
      if (scaled) gradient[kContrast] += kContrastWidth * model * miss;
      pull[k] = scaled ? contrast * miss : miss;
    }
    std::fill_n(slope, work_.stride(), 0);
    add_columns(weights, pull.data(), work_.stride(), slope);
    for (int p = 0; p < work_.rows(); ++p) slope[p] *= land[p] * (1 - land[p]);
    dot_columns(field_.pointers(), work_.pointers(1, 1), work_.stride(), gradient.data(),
                kFieldHarmonics);
    gradient += x;
    return (chi2 + x.squaredNorm()) / 2;
  }

  const Columns& field_;
  const Measurements& data_;
  Columns work_;
  std::mt19937_64 random_;
  std::normal_distribution<double> normal_;
  std::uniform_real_distribution<double> uniform_;
  VectorXd x_, gradient_;
  double energy_ = 0;
  double step_ = 0.01;
};

// `halves` holds each pixel's moments over each half of each chain.
Coasts summary_of(const std::vector<std::vector<Moments>>& halves) {
  // Chains that differ by less than this where they hardly vary do agree.
  constexpr double kLeastScatter = 0.03;
  Coasts coasts;
  std::vector<double> r_hats;
  for (std::size_t p = 0; p < halves.front().size(); ++p) {
    Moments means, variances;
    for (const std::vector<Moments>& half : halves) {
      means.add(half[p].mean());
      variances.add(square(half[p].deviation()));
    }
    const double between = square(means.deviation()), within = variances.mean();
    coasts.land.value.push_back(means.mean());
    coasts.land.error.push_back(std::sqrt(within + between));
    r_hats.push_back(std::sqrt(1 + between / (within + square(kLeastScatter))));
  }
  coasts.r_hat = quantile(r_hats, 0.99);
  return coasts;
}

}  // namespace

Coasts sample_coasts(const LandHarmonics& land, const CoastSampling& sampling) {
  const Measurements data = measurements_of(land);
  const Columns field = field_columns(kSampledNside), drawn = field_columns(sampling.nside);
  std::vector halves(2 * kCoastChains, std::vector<Moments>(drawn.rows()));
  parallel_for(kCoastChains, sampling.threads, [&](int c, int) {
    CoastChain chain(field, data, random_stream(sampling.seed, Stream::kPosterior, 100 + c));
    for (int k = 0; k < sampling.iterations / 2; ++k) chain.advance(1 / std::sqrt(2.0 + k));
    Columns map(drawn.rows(), 1);
    for (int k = 0; k < sampling.iterations; ++k) {
      chain.advance(0);
      land_at(drawn, chain.x(), map[0]);
      std::vector<Moments>& half = halves[2 * c + 2 * k / sampling.iterations];
      for (int p = 0; p < map.rows(); ++p) half[p].add(map[0][p]);
    }
  });
  return summary_of(halves);
}

}  // namespace palemap
