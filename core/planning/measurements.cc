#include "palemap/core/planning/measurements.h"

#include "palemap/core/forward/harmonic_kernels.h"
#include "palemap/core/forward/lambert.h"
#include "palemap/core/forward/particles.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr int kDegree = kPlannedOrders + kDegreesPerOrder - 1;
constexpr double kPowerSlope = 2.3;  // A field's power falls as (1 + l)^−slope, as Earth's land's.
constexpr double kStepRadians = 1e-5;

// What air, seasons and finer features add to a coefficient, as a share of the fixed map's. With it
// the forecast matches the posterior's errors for cloudless planets with air and seas, which are
// those of seeds 1002 to 1020 in tests/bench/planning.py. The benchmark runs other seeds.
constexpr double kUnmodelled = 0.3;

constexpr double kCloudAsymmetry = 0.7;
constexpr double kEarthSeaShare = 0.7;
constexpr double kRedAirDepth = 0.05;
// The widths of the priors of what can pass for glint.
constexpr double kLobeShare = 0.1;
constexpr double kLobeGrowthPerRadian = 2;
constexpr double kCrescentPerRadian = 0.3;

// The deviation of a complex harmonic of each degree, for a field of unit variance on the sphere.
std::array<double, kDegree + 1> harmonic_deviations() {
  std::array<double, kDegree + 1> deviations{};
  double variance = 0;
  for (int l = 1; l <= kDegree; ++l) {
    variance += (2 * l + 1) * std::pow(1 + l, -kPowerSlope) / (4 * kPi);
  }
  for (int l = 1; l <= kDegree; ++l) {
    deviations[l] = std::sqrt(2 * std::pow(1 + l, -kPowerSlope) / variance);
  }
  return deviations;
}

std::vector<Directions> views_of(const Target& target,
                                 const std::vector<ObservedStretch>& stretches) {
  std::vector<Directions> views;
  views.reserve(stretches.size());
  for (const ObservedStretch& stretch : stretches) {
    views.push_back(view_at(target, target.epoch + stretch.days).directions);
  }
  return views;
}

// The kernels of some views in one frame, times the deviations of a field's harmonics.
class FrameKernels {
 public:
  FrameKernels(const HarmonicKernels& kernels, std::size_t views, const SpinFrame& frame)
      : views_(views) {
    HarmonicRotation rotation;
    kernels.in_frame(frame, kPlannedOrders, rotation, values_);
  }

  Harmonics at(std::size_t view, int order, Law law = kLambertLaw) const {
    static const std::array deviations = harmonic_deviations();
    const std::size_t row = law * views_ + view;
    Harmonics g;
    for (int l = order; l < order + kDegreesPerOrder; ++l) {
      g[l - order] = deviations[l] * std::complex(values_[harmonic_index(l, order)][row],
                                                  values_[harmonic_index(l, -order)][row]);
    }
    return g;
  }

 private:
  std::size_t views_;
  Columns values_;
};

// With its pole moved by a small step along a unit vector on its equator.
SpinFrame tilted(const SpinFrame& frame, const Vec3& along, double step) {
  Vec3 n{};
  for (int i = 0; i < 3; ++i) n[i] = frame.n[i] + step * along[i];
  n = normalized(n);
  const Vec3 x = normalized(cross(frame.y, n));
  return {x, cross(n, x), n};
}

// Aᵀ N⁻¹ A for the colours A of the three fields and of white cloud, with N the photon noise of a
// complex coefficient. Its two parts each have the variance 2 / weight.
Eigen::Matrix4d photon_precision(const Eigen::MatrixX3d& ground, const ObservedStretch& stretch) {
  const double cloud = mean_level(ground.col(2));
  Eigen::Matrix4d sum = Eigen::Matrix4d::Zero();
  for (Eigen::Index band = 0; band < ground.rows(); ++band) {
    const Eigen::Vector4d colours{ground(band, 0), ground(band, 1), ground(band, 2),
                                  ground(band, 2) / cloud};
    sum += (stretch.weight[band] / 4 * colours).lazyProduct(colours.transpose());
  }
  return sum;
}

// The same after noise of this variance is added in the colour `index`.
Eigen::Matrix4d with_noise(const Eigen::Matrix4d& precision, int index, double variance) {
  const Eigen::Vector4d column = precision.col(index);
  const double share = variance / (1 + variance * column[index]);
  return precision - (share * column).lazyProduct(column.transpose());
}

// The fields are taken as measured one by one. Each gets only the precision that the stronger ones
// leave, so that a single band counts once.
Eigen::Vector3d field_weights(Eigen::Matrix3d precision) {
  Eigen::Vector3d weights = Eigen::Vector3d::Zero();
  for (int field = 0; field < 3; ++field) {
    const Eigen::Vector3d column = precision.col(field);
    if (column[field] <= 1e-9) continue;
    weights[field] = column[field];
    precision -= (column / column[field]).lazyProduct(column.transpose());
  }
  return weights;
}

// Mixes of the fields that the stretches measure independently on average, the strongest first.
Eigen::Matrix3d independent_fields(const std::vector<Eigen::Matrix4d>& precisions) {
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  for (const Eigen::Matrix4d& precision : precisions) sum += precision.topLeftCorner<3, 3>();
  return symmetric_eigen(sum).vectors.rowwise().reverse();
}

// Against a Lambertian cloud. Forward scattering makes the weather louder in the crescent.
double cloud_brightness(const Directions& view) {
  static const CloudLaw law(kCloudAsymmetry);
  const double cos_phase = dot(view.to_star, view.to_observer);
  const auto [lambert, single] = law.at(cos_phase);
  return lambert + single * lommel_seeliger_sum(cos_phase) / kernel_sum(view);
}

// [stretch · kPlannedOrders + order − 1], with the photons, the weather and what is not modelled.
std::vector<Eigen::Matrix4d> colour_precisions(const PlanetSignal& signal, double turns_per_day,
                                               const std::vector<ObservedStretch>& stretches,
                                               const std::vector<Directions>& views,
                                               const FrameKernels& kernels) {
  std::vector<Eigen::Matrix4d> precisions;
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    const ObservedStretch& stretch = stretches[k];
    const Eigen::Matrix4d photons = photon_precision(signal.ground, stretch);
    const std::array efficiency =
        order_efficiency(turns_per_day * stretch.length_days, turns_per_day * stretch.smear_days);
    const double weather =
        square(signal.weather * cloud_brightness(views[k])) * weather_kept(stretch.length_days);
    for (int m = 1; m <= kPlannedOrders; ++m) {
      const double power = kernels.at(k, m).squaredNorm();
      Eigen::Matrix4d precision = with_noise(efficiency[m - 1] * photons, 3, weather * power);
      for (int field = 0; field < 3; ++field) {
        precision = with_noise(precision, field, square(kUnmodelled) * power);
      }
      precisions.push_back(precision);
    }
  }
  return precisions;
}

// The glint of a uniform sea, dimmed by the air.
Harmonics sparkle_of(const FrameKernels& kernels, std::size_t view, int order, double phase_angle) {
  return std::exp(-kRedAirDepth * mean_air_mass(phase_angle)) / 2 *
         (kernels.at(view, order, kCalmGlintLaw) + kernels.at(view, order, kRoughGlintLaw));
}

// The first field is taken for land against sea, so the glint is where that field is low.
double glint_load(const PlanetSignal& signal) {
  return -(1 - signal.cloud_cover) * cover_deviation(kEarthSeaShare);
}

// The glint is taken to be as grey as cloud, and clouds that hide it add noise in that colour.
Eigen::Matrix4d with_glint_noise(const Eigen::Matrix4d& precision, const PlanetSignal& signal,
                                 const Harmonics& sparkle, double days) {
  const double hidden = square(kEarthSeaShare * cover_deviation(signal.cloud_cover));
  const double variance = hidden * weather_kept(days) + square(kUnmodelled * glint_load(signal));
  return with_noise(precision, 3, variance * sparkle.squaredNorm());
}

// The glint's colour and the first field's give a row each. The rows are those of half the glint,
// which is midway between the two hypotheses.
std::vector<KernelRow> glint_rows(const PlanetSignal& signal, const FrameKernels& kernels,
                                  std::size_t view, int order, double phase_angle,
                                  const Harmonics& glint, const Eigen::Matrix4d& precision) {
  const double from_quadrature = std::min(phase_angle, radians(160)) - kPi / 2;
  const Harmonics ground = kernels.at(view, order);
  if (precision(3, 3) <= 0) return {};

  const double grey = std::sqrt(precision(3, 3)), shared = precision(0, 3) / grey;
  const double own = std::sqrt(std::max(0.0, precision(0, 0) - square(shared)));
  const double lobe = kLobeShare * signal.ground.col(0).mean();
  const double growth = std::exp(kLobeGrowthPerRadian * from_quadrature);
  const Harmonics scattered =
      lobe * ((growth - 1) * ground + growth * kernels.at(view, order, kLimbLaw));
  const Harmonics crescent = kCrescentPerRadian * from_quadrature * ground;
  return {{shared * ground + grey / 2 * glint, {grey * glint, grey * scattered, shared * crescent}},
          {own * ground, {Harmonics::Zero(), Harmonics::Zero(), own * crescent}}};
}

}  // namespace

std::vector<OrderPower> order_powers(const Scenario& scenario,
                                     const std::vector<ObservedStretch>& stretches) {
  const HarmonicKernels shapes(views_of(scenario.target, stretches), 1, kDegree);
  const FrameKernels kernels(shapes, stretches.size(), spin_frame(scenario.target, scenario.axis));
  std::vector<OrderPower> powers(stretches.size());
  for (std::size_t k = 0; k < powers.size(); ++k) {
    for (int m = 1; m <= kPlannedOrders; ++m) powers[k][m - 1] = kernels.at(k, m).squaredNorm();
  }
  return powers;
}

std::vector<Measurement> measure(const Scenario& scenario, const PlanetSignal& signal, Goal goal,
                                 const std::vector<ObservedStretch>& stretches) {
  const std::vector<Directions> views = views_of(scenario.target, stretches);
  const bool glints = scenario.has_sea || goal == Goal::kGlint;
  const HarmonicKernels shapes(views, glints ? kLawCount : 1, kDegree);
  const SpinFrame frame = spin_frame(scenario.target, scenario.axis);
  const FrameKernels kernels(shapes, views.size(), frame);
  const FrameKernels steeper(shapes, views.size(), tilted(frame, frame.x, -kStepRadians));
  const FrameKernels across(shapes, views.size(), tilted(frame, frame.y, kStepRadians));
  const double turns_per_day = 24 / scenario.target.planet.spin_period_hours.value();
  const std::vector<Eigen::Matrix4d> precisions =
      colour_precisions(signal, turns_per_day, stretches, views, kernels);
  const Eigen::Matrix3d mixes = independent_fields(precisions);

  std::vector<Measurement> measurements(stretches.size());
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    Measurement& measurement = measurements[k];
    // The map's longitudes are arbitrary, so any origin of time serves. A near one rounds least.
    const double days = stretches[k].days - stretches.front().days;
    for (int m = 1; m <= kPlannedOrders; ++m) {
      const Eigen::Matrix4d& precision = precisions[k * kPlannedOrders + m - 1];
      const Eigen::Vector3d weights =
          field_weights(mixes.transpose() * precision.topLeftCorner<3, 3>() * mixes);
      const Harmonics g = kernels.at(k, m);
      const KernelRow row{
          g,
          {(steeper.at(k, m) - g) / kStepRadians, (across.at(k, m) - g) / kStepRadians,
           std::complex(0.0, 2 * kPi * m * days) * g}};
      for (int field = 0; field < 3; ++field) {
        // A pattern that is not known beforehand gives its phase only where it is above the noise.
        const double ratio = weights[field] * g.squaredNorm();
        measurement.phase_precision += 2 * square(2 * kPi * m * ratio) / (1 + ratio);
        if (weights[field] <= 0) continue;
        const double scale = std::sqrt(weights[field]);
        measurement.rows[3 * (m - 1) + field].push_back(
            {scale * g, {scale * row.slope[0], scale * row.slope[1], scale * row.slope[2]}});
      }

      if (!glints) continue;
      const double phase_angle = angle_between(views[k].to_star, views[k].to_observer);
      const Harmonics sparkle = sparkle_of(kernels, k, m, phase_angle);
      const Eigen::Matrix4d with_glint =
          with_glint_noise(precision, signal, sparkle, stretches[k].length_days);
      const double scale = glint_load(signal) * std::sqrt(std::max(0.0, with_glint(3, 3)));
      const auto slope = [&](const FrameKernels& tilted) -> Harmonics {
        return scale * (sparkle_of(tilted, k, m, phase_angle) - sparkle) / kStepRadians;
      };
      // The glint comes from a small spot, so in the crescent it tells much about the axis too.
      if (scenario.has_sea) {
        measurement.rows[3 * (m - 1)].push_back(
            {scale * sparkle,
             {slope(steeper), slope(across),
              std::complex(0.0, 2 * kPi * m * days * scale) * sparkle}});
      }
      if (goal != Goal::kGlint) continue;
      measurement.rows[kAxisFields + m - 1] =
          glint_rows(signal, kernels, k, m, phase_angle, glint_load(signal) * sparkle, with_glint);
    }
  }
  return measurements;
}

}  // namespace palemap
