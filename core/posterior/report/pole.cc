#include "palemap/core/posterior/report/pole.h"

#include "palemap/core/forward/lambert.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"

namespace palemap {
namespace {

// Vectors that are good to 0.01° fix the plane of such an arc to about 0.1°.
constexpr double kLeastOrbitArcDeg = 10;
// The star's mean speed can be a fifth off on a mildly eccentric orbit, which is then 1°.
constexpr double kMostExtrapolatedDeg = 5;

// The angle from the axis within which 68 % of the probability lies.
double radius_deg(const std::vector<AxisSample>& samples, const Axis& axis) {
  std::vector<std::pair<double, double>> shells;
  shells.reserve(samples.size());
  for (const AxisSample& s : samples)
    shells.emplace_back(separation_deg(s.axis, axis), s.probability);
  std::ranges::sort(shells);
  double within = 0;
  for (const auto& [angle, probability] : shells) {
    if ((within += probability) >= 0.68) return angle;
  }
  return 180;
}

}  // namespace

void add_pole(const Inference& inference, Fit& fit) {
  if (!fit.axis) return;
  const SkyTrack& star = inference.observations->blocks.star_track.value();
  const Vec3 n = spin_frame(Vec3{1, 0, 0}, *fit.axis).n;
  const Vec3 pole =
      added(added(added({}, n[0], star.frame.x), n[1], star.frame.y), n[2], star.frame.n);
  fit.pole = {wrap_360(degrees(std::atan2(pole[1], pole[0]))),
              degrees(std::atan2(pole[2], std::hypot(pole[0], pole[1])))};
  if (!inference.axis.samples.empty())
    fit.pole->error_deg = radius_deg(inference.axis.samples, *fit.axis);
  if (!fit.constrained) return;
  const auto [least, most] = std::ranges::minmax(star.longitudes_deg);
  if (most - least < kLeastOrbitArcDeg) {
    fit.warnings.push_back(
        "the star moves by only " + show(most - least, 2) +
        "°, which leaves the orbit's plane in doubt; quote the pole, and not ζ or Θs");
  } else if (star.extrapolated_deg > kMostExtrapolatedDeg) {
    fit.warnings.push_back(
        "the epoch is about " + show(std::round(star.extrapolated_deg)) +
        "° of the orbit from the nearest exposure, so Θs and the maps' longitude 0 are "
        "rough; the pole and ζ are not affected. Choose an epoch during the observations");
  }
}

// A reversed vector turns each phase angle α into 180° − α. A body then seems to be seen only as a
// crescent, or to be brighter as one than when gibbous, where Lambert's law makes it 4 times
// fainter or more.
std::string reversed_vector(const Target& target, const Series& series) {
  if (target.geometry != Geometry::kVectors) return "";
  constexpr double kCrescentCosine = -0.34, kSigmas = 5;  // Beyond 110°, and gibbous within 70°.
  struct Mean {
    double weight = 1e-300, sum = 0;
  } crescent, gibbous;
  bool only_crescents = true;
  for (int i = 0; i < series.size(); ++i) {
    const double cosine = dot(series.directions[i].to_star, series.directions[i].to_observer);
    only_crescents = only_crescents && cosine < 0;
    if (std::abs(cosine) < -kCrescentCosine || !needs_radius(target.flux_unit)) continue;
    const double light = kernel_sum(series.directions[i]);
    Mean& mean = cosine < 0 ? crescent : gibbous;
    for (int k = i * series.bands; k < (i + 1) * series.bands; ++k) {
      mean.weight += series.weight[k] / square(light);
      mean.sum += series.weight[k] / light * series.albedo[k];
    }
  }
  const bool brighter = crescent.sum / crescent.weight - gibbous.sum / gibbous.weight >
                        kSigmas * std::sqrt(1 / crescent.weight + 1 / gibbous.weight);
  if (!only_crescents && !brighter) return "";
  return std::string(brighter ? "the body is brighter as a crescent than when gibbous, so"
                              : "the vectors put the body at a crescent phase in every exposure; "
                                "if it was not,") +
         " one of star_x, star_y, star_z and observer_x, observer_y, observer_z is reversed; both "
         "must point away from the body";
}

}  // namespace palemap
