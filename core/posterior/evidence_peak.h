#pragma once

#include <functional>

#include "palemap/core/posterior/evidence.h"

namespace palemap {

// The parameters. Each of `x` is scaled so that its prior is a standard normal.
struct Parameters {
  Axis axis;
  std::vector<double> x;
};

// The axis at the end of a great circle that sets out with these steps, in radians, towards
// greater ζ and greater Θs; and the steps that lead from one axis to another.
Axis moved_axis(const Axis& axis, const Eigen::Vector2d& step);
Eigen::Vector2d step_between(const Axis& from, const Axis& to);

struct PeakSearch {
  std::function<LinearModel(const Parameters&)> model;
  std::vector<int> free;                        // Indices into x.
  std::optional<Interval> obliquity_range_deg;  // The axis is held without one.
  double tolerance = 0.05;                      // Stops when a step promises less, in the log.
  double hopeless_below = -HUGE_VAL;            // Stops when it seems unable to reach this.
  int most_steps = 60;
  int threads = 1;  // Each calls a copy of `model`.
};

enum class PeakStop { kConverged, kHopeless, kOutOfSteps };

struct Peak {
  Parameters at;
  PeakStop stop = PeakStop::kConverged;
  double log_density = 0;  // The log evidence plus the log prior, −|x|²/2.
  // The log of the prior's share that the data leave to the free x at this axis, by Laplace's
  // approximation: −½ ln det of their curvature.
  double log_volume = 0;
  std::vector<int> free;
  Eigen::MatrixXd covariance;  // Of the free x, with the axis integrated out.
  Eigen::MatrixXd with_axis;   // Between those and the axis.
  // Of the axis, in the steps of moved_axis: with x held, and with x integrated out.
  Eigen::Matrix2d held_axis_covariance = Eigen::Matrix2d::Zero();
  Eigen::Matrix2d axis_covariance = Eigen::Matrix2d::Zero();

  // With the axis integrated out too, under an isotropic prior.
  double log_evidence() const;
  // The standard deviation of x[index]; 0 if it was not free.
  double deviation(int index) const;
};

// Climbs to the nearest maximum of the evidence times the prior, by damped Newton steps with the
// average information. Throws std::runtime_error if the evidence cannot be computed at the start.
Peak find_peak(Evidence& evidence, const PeakSearch& search, const Parameters& start);

}  // namespace palemap
