#include "palemap/core/planning/forecast.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

Eigen::Matrix2d covariance_of(const Rehearsal& rehearsal) {
  return rehearsal.axis ? rehearsal.axis->covariance
                        : square(kBlindAxisRadians) * Eigen::Matrix2d::Identity();
}

bool is_sure_and_right(const Rehearsal& rehearsal) {
  return rehearsal.axis && rehearsal.axis->constrained && rehearsal.axis->is_true_peak;
}

// On the true peak, the lengths of points that are spread evenly under its Gaussian.
void append_misses_deg(const Rehearsal& rehearsal, std::vector<double>& misses) {
  constexpr int kPoints = 100;
  if (rehearsal.axis && !rehearsal.axis->is_true_peak) {
    misses.insert(misses.end(), kPoints,
                  separation_deg(rehearsal.axis->axis, rehearsal.truth.peak.at.axis));
    return;
  }
  const Eigen::Matrix2d covariance = covariance_of(rehearsal);
  for (int k = 0; k < kPoints; ++k) {
    const double angle = 2 * kPi * std::numbers::phi * k;
    const Eigen::Vector2d direction{std::cos(angle), std::sin(angle)};
    const double radius_squared = -2 * std::log((k + 0.5) / kPoints);
    misses.push_back(degrees(std::sqrt(radius_squared * direction.dot(covariance * direction))));
  }
}

}  // namespace

Forecast forecast_of(const Outlook& outlook, Goal goal, const std::vector<Rehearsal>& rehearsals) {
  const Target& target = outlook.observations().target;
  std::vector<double> misses, obliquity, theta_s, period, glint;
  Moments constrained, counted;
  for (const Rehearsal& one : rehearsals) {
    append_misses_deg(one, misses);
    const Eigen::Matrix2d errors = covariance_of(one);
    const double sine = std::sin(radians(one.truth.peak.at.axis.obliquity_deg));
    obliquity.push_back(degrees(std::sqrt(errors(0, 0))));
    theta_s.push_back(degrees(std::min(kPi, std::sqrt(errors(1, 1)) / sine)));
    period.push_back(one.period ? one.period->error : 1);
    glint.push_back(one.glint_log_bayes_factor);
    constrained.add(one.axis && one.axis->constrained ? 1 : 0);
    counted.add(one.period ? one.period->right_count_probability : 0);
  }
  Forecast forecast;
  if (rehearsals.front().truth.hypothesis.rate.error_per_day > 0) {
    forecast.spin_period_error_hours =
        quantile(period, 0.5) * target.planet.spin_period_hours.value();
    forecast.turn_count_probability = counted.mean();
  }
  if (goal == Goal::kGlint) forecast.glint_log_bayes_factor = quantile(glint, 0.5);
  if (!fits_axis(target)) return forecast;
  forecast.axis_error_deg = quantile(misses, 0.5);
  forecast.obliquity_error_deg = quantile(obliquity, 0.5);
  forecast.theta_s_error_deg = quantile(theta_s, 0.5);
  forecast.constrained_probability = constrained.mean();
  return forecast;
}

// A log Bayes factor goes as the inverse square of the error of the glint's strength.
double loss_of(Goal goal, const std::vector<Rehearsal>& rehearsals) {
  Moments loss;
  for (const Rehearsal& one : rehearsals) {
    if (goal == Goal::kGlint) {
      loss.add(-std::log1p(std::max(0.0, one.glint_log_bayes_factor)) / 2);
    } else {
      loss.add(std::log(covariance_of(one).trace()) / 2 +
               (is_sure_and_right(one) ? 0 : kCostOfFailure));
    }
  }
  return loss.mean();
}

}  // namespace palemap
