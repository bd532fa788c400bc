#pragma once

#include <optional>

// What a plan is for, and how near it is expected to come.
namespace palemap {

enum class Goal { kAxis, kGlint };

// proto/palemap/v1/plan.proto documents the fields.
struct Forecast {
  std::optional<double> axis_error_deg;
  std::optional<double> obliquity_error_deg;
  std::optional<double> theta_s_error_deg;
  std::optional<double> spin_period_error_hours;
  std::optional<double> turn_count_probability;
  std::optional<double> glint_log_bayes_factor;
  std::optional<double> constrained_probability;
};

}  // namespace palemap
