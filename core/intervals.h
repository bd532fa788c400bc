#pragma once

#include "palemap/core/estimate.h"

namespace palemap {

// An error is half the 68 % interval. A standard deviation would be set by a rare far mode.
inline void set_intervals(const Credible& obliquity_deg, const Credible& theta_s_deg, Fit& fit) {
  fit.obliquity_interval_deg = obliquity_deg;
  fit.theta_s_interval_deg = theta_s_deg;
  fit.obliquity_error_deg = (obliquity_deg.p68.high - obliquity_deg.p68.low) / 2;
  fit.theta_s_error_deg = (theta_s_deg.p68.high - theta_s_deg.p68.low) / 2;
}

}  // namespace palemap
