#include "palemap/core/posterior/search/peak.h"

#include <stdexcept>
#include <utility>

#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/gaussian/evidence.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Θs means nothing at a pole, so the axis keeps this far from one.
constexpr double kPoleMarginDeg = 0.05;

Parameters inside_range(const Objective& objective, Parameters at) {
  if (const auto& range = objective.obliquity_range_deg) {
    at.axis.obliquity_deg = std::clamp(std::clamp(at.axis.obliquity_deg, range->low, range->high),
                                       kPoleMarginDeg, 180 - kPoleMarginDeg);
  }
  return at;
}

// The unknowns are the free x, and then the axis's two steps if it is free.
class Climb {
 public:
  Climb(const LinearData& data, const Objective& objective, const ClimbOptions& options,
        const Parameters& start, int threads)
      : evidence_(data),
        objective_(objective),
        options_(options),
        threads_(threads),
        tangents_(objective.tangents(start)) {
    for (const auto& [index, tangent] : tangents_) {
      if (index < std::ssize(start.x)) indices_.push_back(index);
    }
    free_ = static_cast<int>(indices_.size());
    unknowns_ = static_cast<int>(tangents_.size());
    missed_.setZero(unknowns_, unknowns_);
  }

  Parameters moved(Parameters at, const VectorXd& step) const {
    for (int i = 0; i < free_; ++i) at.x[indices_[i]] += step[i];
    if (unknowns_ > free_ && !step.tail<2>().isZero(0))
      at.axis = moved_axis(at.axis, step.tail<2>());
    return inside_range(objective_, std::move(at));
  }

  std::optional<double> log_density(const Parameters& at) {
    std::optional<double> value = evidence_.evaluate(objective_.model(at), threads_);
    for (int i = 0; i < free_ && value; ++i) *value -= square(at.x[indices_[i]]) / 2;
    return value;
  }

  // `at` must be the point that was evaluated last, and `taken` the step that led there.
  void differentiate(const Parameters& at, const VectorXd& taken) {
    const VectorXd before = gradient_;
    parallel_for(2, threads_, [&](int task, int) {
      if (task == 0 && tangents_.empty()) tangents_ = objective_.tangents(at);
      if (task == 1) evidence_.solve(threads_);
    });
    std::vector<LinearModel> in_order;
    for (auto& [index, tangent] : std::exchange(tangents_, {}))
      in_order.push_back(std::move(tangent));
    auto [gradient, information] = evidence_.differentiate(in_order, threads_);
    gradient_ = std::move(gradient);
    curvature_ = std::move(information);
    // The axis gets the 1 too, which keeps its error below a radian.
    curvature_.diagonal().array() = curvature_.diagonal().array() * (1 + 1e-9) + 1;
    for (int i = 0; i < free_; ++i) gradient_[i] -= at.x[indices_[i]];
    learn_curvature(taken, before);
  }

  // The Newton step, damped until it is within `trust` times the reach.
  VectorXd step(const Parameters& at, double trust) const {
    MatrixXd matrix = curvature_ + missed_;
    VectorXd reach = VectorXd::Constant(unknowns_, trust);
    if (const auto& range = objective_.obliquity_range_deg) {
      reach.tail<2>().setConstant(options_.axis_reach * trust);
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
  double expected_gain(const VectorXd& step) const {
    return gradient_.dot(step) - step.dot((curvature_ + missed_) * step) / 2;
  }

  void describe(Peak& peak) const {
    peak.free = indices_;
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
    missed_ *= options_.curvature_memory;
    if (taken.isZero(0)) return;
    const VectorXd surprise = gradient_before - gradient_ - (curvature_ + missed_) * taken;
    const double along = surprise.dot(taken);
    const double size = surprise.dot(Cholesky(curvature_ + missed_).solve(surprise).col(0));
    if (along > 0.3 * taken.dot((curvature_ + missed_) * taken) && size < 1e3 * along)
      missed_ += surprise * surprise.transpose() / along;
  }

  Evidence evidence_;
  const Objective& objective_;
  const ClimbOptions& options_;
  int threads_;
  std::map<int, LinearModel> tangents_;  // At the start, until they are used.
  std::vector<int> indices_;             // Of the free x.
  int free_ = 0;
  int unknowns_ = 0;
  VectorXd gradient_;
  MatrixXd curvature_;
  MatrixXd missed_;
};

}  // namespace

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

double Peak::variance_of(const Jet& number) const {
  VectorXd slope(free.size());
  std::ranges::transform(free, slope.begin(), [&](int index) { return number.slope(index); });
  return slope.dot(covariance * slope);
}

std::optional<double> jackknife_widening(const LinearData& data, int blocks,
                                         const Objective& objective, const Peak& peak,
                                         int threads) {
  constexpr int kGroups = 8;
  constexpr double kIgnored = 1e8;  // The factor on the noise of the blocks that are left out.
  // A wider peak is not Gaussian, so one step says little. Its error is that of the noise anyway.
  constexpr double kWidestError = radians(3);
  if (blocks < kGroups || !objective.obliquity_range_deg ||
      peak.axis_covariance.trace() > 2 * square(kWidestError))
    return std::nullopt;
  std::map<int, LinearModel> tangents = objective.tangents(peak.at);
  const LinearModel whole = objective.model(peak.at);
  std::array<Eigen::Vector2d, kGroups + 1> steps;  // The last leaves nothing out.
  std::array<Peak, kGroups + 1> peaks;
  parallel_for(kGroups + 1, threads, [&](int group, int) {
    LinearModel part = whole;
    for (AlignedVector& noise : part.noise) {
      for (std::size_t k = 0; k < noise.size(); ++k) {
        const auto block = static_cast<int>(k % data.runs.run);
        if (block < blocks && block * kGroups / blocks == group) noise[k] *= kIgnored;
      }
    }
    const Objective held{[&](const Parameters&) { return part; },
                         [&](const Parameters&) { return tangents; }, Interval{0, 180}};
    Climb climb(data, held, kSearch.polish, peak.at, 1);
    if (!climb.log_density(peak.at)) throw std::runtime_error("a part of the data has no evidence");
    climb.differentiate(peak.at, VectorXd::Zero(climb.unknowns()));
    steps[group] = climb.step(peak.at, 1e3).tail<2>();
    climb.describe(peaks[group]);
  });
  // If the model holds, a step's covariance is the part's less the whole's. Each is measured by its
  // part's own errors, or a group that holds much of the information would count too much.
  double scatter = 0, expected = 0;
  for (int group = 0; group < kGroups; ++group) {
    const Cholesky errors(peaks[group].axis_covariance);
    const Eigen::Vector2d step = steps[group] - steps.back();
    scatter += step.dot(errors.solve(step).col(0));
    expected += 2 - errors.solve(peaks.back().axis_covariance).trace();
  }
  // The groups' shares of the information on two angles add up to at least 2, unless it has none.
  return std::sqrt(scatter / std::max(2.0, expected));
}

Peak find_peak(const LinearData& data, const Objective& objective, const Parameters& start,
               const ClimbOptions& options, double floor, int threads) {
  Peak peak{.at = inside_range(objective, start)};
  Climb climb(data, objective, options, peak.at, threads);
  const std::optional<double> first = climb.log_density(peak.at);
  if (!first) throw std::runtime_error("the evidence cannot be computed from these data");
  peak.log_density = *first;
  const auto stopped = [&](PeakStop stop) {
    peak.stop = stop;
    climb.describe(peak);
    return peak;
  };
  double trust = 1;
  VectorXd taken = VectorXd::Zero(climb.unknowns());
  for (int steps = 0; climb.unknowns() > 0; ++steps) {
    climb.differentiate(peak.at, taken);
    VectorXd step = climb.step(peak.at, trust);
    const double expected = climb.expected_gain(trust < 1 ? climb.step(peak.at, 1) : step);
    if (expected < options.tolerance) return stopped(PeakStop::kConverged);
    if (steps >= 2 &&
        peak.log_density + options.hopeful_factor * expected + options.hopeful_margin < floor) {
      return stopped(PeakStop::kHopeless);
    }
    if (steps == options.most_steps) return stopped(PeakStop::kOutOfSteps);
    // Backs off to the top of the parabola through the slope and the value found.
    double gain = 0, length = 1;
    for (int tries = 0; tries < 6; ++tries) {
      const Parameters tried = climb.moved(peak.at, length * step);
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
    if (gain < options.tolerance / 4 && expected < options.flat_tolerances * options.tolerance) {
      return stopped(PeakStop::kFlat);
    }
    if (gain == 0 && trust < 1e-3) return stopped(PeakStop::kStalled);
    trust = length < 1 ? trust * std::max(length, 0.3) : std::min(1.0, 2 * trust);
    if (gain == 0) climb.log_density(peak.at);
  }
  return peak;
}

}  // namespace palemap
