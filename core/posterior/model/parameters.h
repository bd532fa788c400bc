#pragma once

#include <Eigen/Core>
#include <functional>
#include <map>

#include "palemap/core/posterior/gaussian/linear_model.h"
#include "palemap/core/target.h"

namespace palemap {

// Each of `x` is scaled so that its prior is a standard normal.
struct Parameters {
  Axis axis;
  std::vector<double> x;
};

// The axis at the end of a great circle that sets out with these steps, in radians, towards
// greater ζ and greater Θs; and the steps that lead from one axis to another.
Axis moved_axis(const Axis& axis, const Eigen::Vector2d& step);
Eigen::Vector2d step_between(const Axis& from, const Axis& to);

// All that a search needs to know of a model.
struct Objective {
  std::function<LinearModel(const Parameters&)> model;
  // The model's derivatives for each free x, by its index. The two steps of a free axis follow x.
  std::function<std::map<int, LinearModel>(const Parameters&)> tangents;
  std::optional<Interval> obliquity_range_deg;  // The axis is held without one.
};

}  // namespace palemap
