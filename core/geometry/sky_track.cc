#include "palemap/core/geometry/sky_track.h"

#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {

SkyTrack sky_track(const std::vector<double>& days, const std::vector<Directions>& directions,
                   Vec3 Directions::*which) {
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  std::vector<double> steps{0};
  for (std::size_t i = 0; i < days.size(); ++i) {
    const Eigen::Vector3d v((directions[i].*which).data());
    scatter += v * v.transpose();
    if (i > 0) steps.push_back(days[i] - days[i - 1]);
  }
  const Eigen::Vector3d least = symmetric_eigen(scatter).vectors.col(0);
  Vec3 normal{least[0], least[1], least[2]};

  // A long gap may hide most of a circuit, so only the usual steps show the sense and the speed.
  const double longest = quantile(steps, 0.9);
  double angle = 0, elapsed = 1e-300;
  for (std::size_t i = 1; i < days.size(); ++i) {
    if (steps[i] > longest) continue;
    const Vec3 &from = directions[i - 1].*which, &to = directions[i].*which;
    angle += std::atan2(dot(normal, cross(from, to)), dot(from, to));
    elapsed += steps[i];
  }
  if (angle < 0) normal = added({}, -1, normal);

  SkyTrack track{.turns_per_day = std::abs(angle) / elapsed / (2 * kPi)};
  const auto nearest = std::ranges::min_element(days, {}, [](double day) { return std::abs(day); });
  const double back = -2 * kPi * track.turns_per_day * *nearest;
  const Vec3 ahead = normalized(cross(normal, directions[nearest - days.begin()].*which));
  const Vec3 x = added(added({}, std::cos(back), cross(ahead, normal)), std::sin(back), ahead);
  track.frame = {x, cross(normal, x), normal};
  track.extrapolated_deg = degrees(std::abs(back));
  for (const Directions& view : directions) {
    const Vec3 v = in_planet_frame(track.frame, 1, 0, view.*which);
    track.longitudes_deg.push_back(degrees(std::atan2(v[1], v[0])));
  }
  return track;
}

double view_period_days(const std::vector<double>& days,
                        const std::vector<Directions>& directions) {
  constexpr double kSlowestPerDay = 1e-6;  // That of the longest orbit that a target may have.
  return 1 / std::max({sky_track(days, directions, &Directions::to_star).turns_per_day,
                       sky_track(days, directions, &Directions::to_observer).turns_per_day,
                       kSlowestPerDay});
}

}  // namespace palemap
