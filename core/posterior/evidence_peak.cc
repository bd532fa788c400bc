#include "palemap/core/posterior/evidence_peak.h"

#include <stdexcept>

#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Of the finite differences: radians for the axis, and prior standard deviations for the rest.
constexpr double kDifferenceStep = 1e-7;
// A step may move the axis and each x this far.
constexpr double kAxisReach = radians(12);
constexpr double kReach = 1;
constexpr double kMemory = 0.85;
// Θs means nothing at a pole, so the axis keeps this far from one.
constexpr double kPoleMarginDeg = 0.05;

// The axis, and the directions of growing ζ and Θs.
std::array<Vec3, 3> tangent_frame(const Axis& axis) {
  return {unit_vector(90 - axis.obliquity_deg, axis.theta_s_deg),
          unit_vector(-axis.obliquity_deg, axis.theta_s_deg),
          unit_vector(0, axis.theta_s_deg + 90)};
}

double log_prior(const Parameters& at, const std::vector<int>& free) {
  double sum = 0;
  for (const int index : free) sum -= square(at.x[index]) / 2;
  return sum;
}

// The unknowns are the free x, and then the axis's two steps if it is free.
class Climb {
 public:
  Climb(Evidence& evidence, const PeakSearch& search)
      : evidence_(evidence),
        search_(search),
        free_(static_cast<int>(search.free.size())),
        unknowns_(free_ + (search.obliquity_range_deg ? 2 : 0)) {}

  Parameters moved(Parameters at, const VectorXd& step) const {
    for (int i = 0; i < free_; ++i) at.x[search_.free[i]] += step[i];
    if (unknowns_ > free_ && !step.tail<2>().isZero(0))
      at.axis = moved_axis(at.axis, step.tail<2>());
    return at;
  }

  Parameters inside_range(Parameters at) const {
    if (const auto& range = search_.obliquity_range_deg) {
      at.axis.obliquity_deg = std::clamp(std::clamp(at.axis.obliquity_deg, range->low, range->high),
                                         kPoleMarginDeg, 180 - kPoleMarginDeg);
    }
    return at;
  }

  std::optional<double> log_density(const Parameters& at) {
    const std::optional<double> value = evidence_.evaluate(search_.model(at));
    return value ? std::optional(*value + log_prior(at, search_.free)) : std::nullopt;
  }

  // `at` must be the point that was evaluated last, and `taken` the step that led there.
  void differentiate(const Parameters& at, const VectorXd& taken) {
    const VectorXd before = gradient_;
    evidence_.solve();
    const auto stepped = [&, model = search_.model](int i) {
      return model(moved(at, kDifferenceStep * VectorXd::Unit(unknowns_, i)));
    };
    auto [gradient, information] =
        evidence_.differentiate(unknowns_, kDifferenceStep, stepped, search_.threads);
    gradient_ = std::move(gradient);
    curvature_ = std::move(information);
    // The axis gets the 1 too, which keeps its error below a radian.
    curvature_.diagonal().array() = curvature_.diagonal().array() * (1 + 1e-9) + 1;
    for (int i = 0; i < free_; ++i) gradient_[i] -= at.x[search_.free[i]];
    learn_curvature(taken, before);
  }

  // The Newton step, damped until it is within `trust` times the reach.
  VectorXd step(const Parameters& at, double trust) const {
    MatrixXd matrix = curvature_ + missed_;
    VectorXd reach = VectorXd::Constant(unknowns_, kReach * trust);
    if (const auto& range = search_.obliquity_range_deg) {
      reach.tail<2>().setConstant(kAxisReach * trust);
      const double outwards = gradient_[free_];
      const bool blocked =
          outwards > 0 ? at.axis.obliquity_deg >= range->high : at.axis.obliquity_deg <= range->low;
      if (blocked) matrix(free_, free_) *= 1e12;
    }
    const VectorXd added = reach.array().square().inverse();
    for (double damping = 0;; damping = std::max(0.3, 3 * damping)) {
      MatrixXd damped = matrix;
      damped.diagonal() += damping * added;
      VectorXd result = Cholesky(damped).solve(gradient_);
      if ((result.cwiseAbs().array() <= reach.array()).all()) return result;
    }
  }

  double slope_along(const VectorXd& step) const { return gradient_.dot(step); }
  double promise(const VectorXd& step) const {
    return gradient_.dot(step) - step.dot((curvature_ + missed_) * step) / 2;
  }

  void describe(Peak& peak) const {
    peak.free = search_.free;
    if (unknowns_ == 0) return;
    const MatrixXd covariance = Cholesky(curvature_).inverse();
    peak.covariance = covariance.topLeftCorner(free_, free_);
    if (free_ > 0) {
      peak.log_volume = -Cholesky(curvature_.topLeftCorner(free_, free_)).log_determinant() / 2;
    }
    if (unknowns_ == free_) return;
    peak.with_axis = covariance.topRightCorner(free_, 2);
    peak.axis_covariance = covariance.bottomRightCorner<2, 2>();
    peak.held_axis_covariance = Cholesky(curvature_.bottomRightCorner<2, 2>()).inverse();
  }

  int unknowns() const { return unknowns_; }

 private:
  // The information leaves out the curvature of a part of the model that the data do not want, and
  // steps would then zigzag. The change of the gradient shows what was missed: this is the
  // symmetric rank-one update of a quasi-Newton method, kept positive and slowly forgotten.
  void learn_curvature(const VectorXd& taken, const VectorXd& gradient_before) {
    missed_ *= kMemory;
    if (taken.isZero(0)) return;
    const VectorXd surprise = gradient_before - gradient_ - (curvature_ + missed_) * taken;
    const double along = surprise.dot(taken);
    const double size = surprise.dot(Cholesky(curvature_ + missed_).solve(surprise).col(0));
    if (along > 0.3 * taken.dot((curvature_ + missed_) * taken) && size < 1e3 * along)
      missed_ += surprise * surprise.transpose() / along;
  }

  Evidence& evidence_;
  const PeakSearch& search_;
  int free_;
  int unknowns_;
  VectorXd gradient_;
  MatrixXd curvature_;
  MatrixXd missed_ = MatrixXd::Zero(unknowns_, unknowns_);
};

}  // namespace

Axis moved_axis(const Axis& axis, const Eigen::Vector2d& step) {
  const double angle = step.norm();
  if (angle == 0) return axis;
  const auto [centre, south, east] = tangent_frame(axis);
  Vec3 n{};
  for (int i = 0; i < 3; ++i) {
    n[i] = std::cos(angle) * centre[i] +
           std::sin(angle) / angle * (step[0] * south[i] + step[1] * east[i]);
  }
  return {degrees(std::atan2(std::hypot(n[0], n[1]), n[2])),
          wrap_360(degrees(std::atan2(n[1], n[0])))};
}

Eigen::Vector2d step_between(const Axis& from, const Axis& to) {
  const auto [centre, south, east] = tangent_frame(from);
  const Vec3 n = unit_vector(90 - to.obliquity_deg, to.theta_s_deg);
  const Eigen::Vector2d across(dot(n, south), dot(n, east));
  const double sine = across.norm();
  return sine > 0 ? (across * std::atan2(sine, dot(n, centre)) / sine).eval() : across;
}

double Peak::log_evidence() const {
  const Eigen::Matrix2d& c = axis_covariance;
  const double determinant = c(0, 0) * c(1, 1) - c(0, 1) * c(1, 0);
  // A Gaussian covers 2π √det of the sphere's 4π.
  return log_density + log_volume + (determinant > 0 ? std::log(std::sqrt(determinant) / 2) : 0);
}

double Peak::deviation(int index) const {
  const auto found = std::ranges::find(free, index);
  if (found == free.end()) return 0;
  const auto i = found - free.begin();
  return std::sqrt(covariance(i, i));
}

Peak find_peak(Evidence& evidence, const PeakSearch& search, const Parameters& start) {
  Climb climb(evidence, search);
  Peak peak{.at = climb.inside_range(start)};
  const std::optional<double> first = climb.log_density(peak.at);
  if (!first) throw std::runtime_error("the evidence cannot be computed from these data");
  peak.log_density = *first;
  double trust = 1;
  VectorXd taken = VectorXd::Zero(climb.unknowns());
  for (int steps = 0; climb.unknowns() > 0; ++steps) {
    climb.differentiate(peak.at, taken);
    VectorXd step = climb.step(peak.at, trust);
    const double promise = climb.promise(trust < 1 ? climb.step(peak.at, 1) : step);
    if (promise < search.tolerance) break;
    // Later steps have been seen to add a few times what the next one promises.
    if (steps >= 2 && peak.log_density + 8 * promise + 3 < search.hopeless_below) {
      peak.stop = PeakStop::kHopeless;
      break;
    }
    if (steps == search.most_steps) {
      peak.stop = PeakStop::kOutOfSteps;
      break;
    }

    // Backs off to the top of the parabola through the slope and the value found.
    double gain = 0, length = 1;
    for (int tries = 0; tries < 6; ++tries) {
      const Parameters tried = climb.inside_range(climb.moved(peak.at, length * step));
      const double value = climb.log_density(tried).value_or(-HUGE_VAL);
      const double slope = length * climb.slope_along(step);
      gain = value - peak.log_density;
      if (gain > 0.15 * slope || (gain > 0 && tries == 5)) {
        peak.at = tried;
        peak.log_density = value;
        break;
      }
      length *= std::clamp(slope / (2 * (slope - gain)), 0.1, 0.6);
      gain = 0;
    }
    taken = (gain > 0 ? length : 0) * step;
    if (gain < search.tolerance / 4 && promise < 40 * search.tolerance) break;
    if (gain == 0 && trust < 1e-3) break;
    trust = length < 1 ? trust * std::max(length, 0.3) : std::min(1.0, 2 * trust);
    if (gain == 0) climb.log_density(peak.at);
  }
  climb.describe(peak);
  return peak;
}

}  // namespace palemap
