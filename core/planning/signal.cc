#include "palemap/core/planning/signal.h"

#include <Eigen/LU>
#include <complex>

#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/simulation/spectra.h"

namespace palemap {
namespace {

constexpr double kEarthLandShare = 0.3;
constexpr double kEarthCloudCover = 0.4;
constexpr double kCloudContrast = 0.5;  // A cloud's albedo less the ground's.
constexpr double kFixedGrey = 0.02;     // Ice, and cloud that stays in place.
constexpr double kLeastWeather = 0.02;  // Lets a log show weather that was not expected.
// The width of the prior of how much of each land's colour the cloud has, as thick air gives it.
constexpr double kCloudTint = 0.25;
constexpr double kWeatherDays = 3;
constexpr double kLargeScaleShare = 0.6;

std::vector<Surface> earths_surfaces(const Target& target) {
  std::vector<Band> bands = target.bands;
  for (std::size_t k = 0; k < bands.size(); ++k) {
    const double place = (static_cast<double>(k) + 0.5) / static_cast<double>(bands.size());
    bands[k].center_um = bands[k].center_um.value_or(std::lerp(0.4, 0.9, place));
  }
  std::vector<Surface> surfaces = cover_spectra({}, bands);
  surfaces.erase(surfaces.begin() + kSnow);
  return surfaces;
}

// The two strongest colours of the land against the darkest surface, which is taken for the sea.
Eigen::MatrixX2d land_colours(std::vector<Surface> surfaces, Eigen::Index bands) {
  const auto colour = [&](const Surface& surface) {
    return Eigen::Map<const Eigen::VectorXd>(surface.albedo.data(), bands);
  };
  std::ranges::sort(surfaces, {}, [&](const Surface& surface) { return colour(surface).sum(); });
  const Eigen::Index kinds = std::ssize(surfaces) - 1;
  Eigen::MatrixXd contrasts(bands, kinds);
  for (Eigen::Index k = 0; k < kinds; ++k) {
    contrasts.col(k) = colour(surfaces[k + 1]) - colour(surfaces[0]);
  }
  contrasts *= cover_deviation(kEarthLandShare / static_cast<double>(kinds));
  const SymmetricEigen axes = symmetric_eigen(contrasts.transpose().lazyProduct(contrasts));
  Eigen::MatrixX2d colours = Eigen::MatrixX2d::Zero(bands, 2);
  for (Eigen::Index k = 0; k < std::min<Eigen::Index>(2, kinds); ++k) {
    colours.col(k) = contrasts.lazyProduct(axes.vectors.col(kinds - 1 - k));
  }
  if (colours.col(0).sum() < 0) colours.col(0) *= -1;
  return colours;
}

// y_m and E|error|² for each order from 1, in a fit of level + slope t + Σ Re(y_m exp(−i m Φ)).
struct Coefficients {
  std::array<std::complex<double>, kPlannedOrders> value;
  std::array<double, kPlannedOrders> variance{};
};

Coefficients fit_orders(const Series& series, int band, int first, int count,
                        double turns_per_day) {
  constexpr int kTerms = 2 * kPlannedOrders + 2;
  constexpr double kRidge = 1e-4;  // Leaves a term that the samples do not fix a huge variance.
  Eigen::MatrixXd normal = kRidge * Eigen::MatrixXd::Identity(kTerms, kTerms);
  Eigen::MatrixXd right = Eigen::MatrixXd::Identity(kTerms, kTerms + 1);
  Eigen::Matrix<double, kTerms, 1> terms;
  for (int k = first; k < first + count; ++k) {
    const std::complex<double> turn =
        std::polar(1.0, 2 * kPi * spin_phase(series.days[k], 24 / turns_per_day));
    std::complex<double> wave = 1;
    for (int m = 1; m <= kPlannedOrders; ++m) {
      wave *= turn;
      const double damping = sinc_of_turns(m * turns_per_day * series.smear_days[k]);
      terms.segment<2>(2 * m - 2) << damping * wave.real(), damping * wave.imag();
    }
    terms.tail<2>() << 1, series.days[k] - series.days[first + count / 2];
    const double weight = series.weight[k * series.bands + band];
    normal += (weight * terms).lazyProduct(terms.transpose());
    right.col(kTerms) += weight * series.albedo[k * series.bands + band] * terms;
  }
  solve_in_place(normal, right);
  Coefficients fit;
  for (int m = 0; m < kPlannedOrders; ++m) {
    fit.value[m] = {right(2 * m, kTerms), right(2 * m + 1, kTerms)};
    fit.variance[m] = right(2 * m, 2 * m) + right(2 * m + 1, 2 * m + 1);
  }
  return fit;
}

// One order's coefficients y in all bands, as Aᵀ N⁻¹ y and Aᵀ N⁻¹ A for the fields' colours A.
struct Projection {
  Eigen::Vector3cd data = Eigen::Vector3cd::Zero();
  Eigen::Matrix3d precision = Eigen::Matrix3d::Zero();
  double ground_power = 0;   // What multiplies the variance of a fixed field,
  double weather_power = 0;  // and that of the weather.

  void add(const Eigen::Vector3d& colours, std::complex<double> value, double variance) {
    data += colours * (value / variance);
    precision += (colours / variance).lazyProduct(colours.transpose());
  }
};

void project(const PlanetSignal& assumed, const Series& series, const ObservedStretch& stretch,
             const OrderPower& power, double turns_per_day, std::vector<Projection>& out) {
  const int first = stretch.first_sample, half = stretch.samples / 2;
  const double kept = weather_kept(stretch.length_days);
  std::array<Projection, kPlannedOrders> whole, change;
  for (int band = 0; band < series.bands; ++band) {
    if (stretch.weight[band] <= 0) continue;
    const Coefficients all = fit_orders(series, band, first, stretch.samples, turns_per_day);
    const Coefficients early = fit_orders(series, band, first, half, turns_per_day);
    const Coefficients late = fit_orders(series, band, first + half, half, turns_per_day);
    const Eigen::Vector3d colours = assumed.ground.row(band);
    for (int m = 0; m < kPlannedOrders; ++m) {
      whole[m].add(colours, all.value[m], all.variance[m]);
      change[m].add(colours, late.value[m] - early.value[m], late.variance[m] + early.variance[m]);
    }
  }
  for (int m = 0; m < kPlannedOrders; ++m) {
    whole[m].ground_power = power[m];
    whole[m].weather_power = power[m] * kept;
    change[m].weather_power = power[m] * 4 * (weather_kept(stretch.length_days / 2) - kept);
    out.push_back(whole[m]);
    out.push_back(change[m]);
  }
}

// The fitted fields, as mixes of the assumed ones. The weather has the third one's colour.
struct Mixes {
  Eigen::Matrix3d fields;
  double weather = 0;  // Over the third field.
};

double log_likelihood(const std::vector<Projection>& projections, const Mixes& mixes) {
  double sum = 0;
  for (const Projection& p : projections) {
    Eigen::Vector3d variance = Eigen::Vector3d::Constant(p.ground_power);
    variance[2] += p.weather_power * square(mixes.weather);
    const Eigen::Matrix3d factor = mixes.fields * variance.cwiseSqrt().asDiagonal();
    const Eigen::Matrix3d posterior =
        Eigen::Matrix3d::Identity() + factor.transpose() * p.precision * factor;
    const Eigen::Vector3cd data = factor.transpose() * p.data;
    sum += data.dot(posterior.inverse() * data).real() - std::log(posterior.determinant());
  }
  return sum;
}

}  // namespace

double mean_level(const Eigen::VectorXd& colour) { return std::sqrt(colour.cwiseAbs2().mean()); }

double cover_deviation(double mean) { return std::sqrt(kLargeScaleShare * mean * (1 - mean)); }

double weather_kept(double days) { return 1 / (1 + days / (2 * kWeatherDays)); }

PlanetSignal assumed_signal(const Target& target, std::optional<double> cloud_cover) {
  const auto is_cloud = [](const Surface& surface) { return surface.role == Role::kCloud; };
  std::vector<Surface> surfaces = target.surfaces;
  const bool clouds_expected = surfaces.empty() || std::ranges::any_of(surfaces, is_cloud);
  if (std::ssize(surfaces) - std::ranges::count_if(surfaces, is_cloud) < 2) {
    surfaces = earths_surfaces(target);
  }
  std::erase_if(surfaces, is_cloud);
  const double cover = cloud_cover.value_or(clouds_expected ? kEarthCloudCover : 0);
  PlanetSignal signal{Eigen::MatrixX3d(target.bands.size(), 3),
                      kCloudContrast * cover_deviation(cover), cover};
  signal.ground.leftCols<2>() = (1 - cover) * land_colours(surfaces, signal.ground.rows());
  signal.ground.col(2).setConstant(kFixedGrey);
  return signal;
}

PlanetSignal fitted_signal(PlanetSignal assumed, const Series& series,
                           const std::vector<ObservedStretch>& stretches,
                           const std::vector<OrderPower>& power, double turns_per_day) {
  std::vector<Projection> projections;
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    project(assumed, series, stretches[k], power[k], turns_per_day, projections);
  }
  // Each x is a standard normal: the logs of the three fields' scales and the weather's, and tints.
  using Point = Eigen::Array<double, 6, 1>;
  const double weather = std::max(assumed.weather, kLeastWeather) / kFixedGrey;
  const auto mixes_at = [&](const Point& x) {
    Eigen::Matrix3d tinted = Eigen::Matrix3d::Identity();
    tinted.col(2).head<2>() = kCloudTint * x.tail<2>();
    return Mixes{tinted * x.head<3>().exp().matrix().asDiagonal(), weather * std::exp(x[3] - x[2])};
  };
  const auto log_posterior = [&](const Point& x) {
    return log_likelihood(projections, mixes_at(x)) - x.square().sum() / 2;
  };
  // A compass search, with steps from 1 down to 1/16. The prior bounds it.
  Point best = Point::Zero();
  double highest = log_posterior(best);
  for (int halvings = 0; halvings <= 4;) {
    const double before = highest;
    for (int move = 0; move < 2 * best.size(); ++move) {
      Point tried = best;
      tried[move / 2] += std::ldexp(move % 2 == 0 ? 1 : -1, -halvings);
      if (const double value = log_posterior(tried); value > highest) {
        highest = value;
        best = tried;
      }
    }
    if (!(highest > before)) ++halvings;
  }
  const Mixes mixes = mixes_at(best);
  assumed.ground = assumed.ground.lazyProduct(mixes.fields).eval();
  assumed.weather = mixes.weather * mean_level(assumed.ground.col(2));
  return assumed;
}

}  // namespace palemap
