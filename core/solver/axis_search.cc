#include "palemap/core/solver/axis_search.h"

#include "palemap/core/geometry/viewing.h"

namespace palemap {

AxisSurface axis_grid(const Interval& obliquity_range_deg, double obliquity_step_deg,
                      double theta_s_step_deg) {
  const auto [low, high] = obliquity_range_deg;
  const int intervals = static_cast<int>(std::ceil((high - low) / obliquity_step_deg));
  const int columns = static_cast<int>(std::ceil(360 / theta_s_step_deg));
  AxisSurface surface;
  for (int i = 0; i <= intervals; ++i) {
    surface.obliquity_deg.push_back(std::lerp(low, high, static_cast<double>(i) / intervals));
  }
  for (int j = 0; j < columns; ++j) surface.theta_s_deg.push_back(360.0 * j / columns);
  surface.delta_chi2.resize(surface.obliquity_deg.size() * columns);
  return surface;
}

Axis axis_at(const AxisSurface& surface, std::size_t node) {
  const std::size_t columns = surface.theta_s_deg.size();
  return {surface.obliquity_deg[node / columns], surface.theta_s_deg[node % columns]};
}

double reflect(double value, const Interval& range) {
  return range.low + std::abs(std::remainder(value - range.low, 2 * (range.high - range.low)));
}

std::vector<AxisValue> local_minima(const AxisSurface& surface, std::size_t most) {
  const int rows = static_cast<int>(surface.obliquity_deg.size());
  const int columns = static_cast<int>(surface.theta_s_deg.size());
  const auto at = [&](int i, int j) {
    return surface.delta_chi2[std::clamp(i, 0, rows - 1) * columns + (j + columns) % columns];
  };
  std::vector<AxisValue> minima;
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      bool lowest = true;
      for (int k = 0; k < 9; ++k) lowest &= at(i + k / 3 - 1, j + k % 3 - 1) >= at(i, j);
      if (lowest) minima.push_back({{surface.obliquity_deg[i], surface.theta_s_deg[j]}, at(i, j)});
    }
  }
  std::ranges::stable_sort(minima, {}, &AxisValue::value);
  std::vector<AxisValue> distinct;
  for (const AxisValue& minimum : minima) {
    const auto near = [&](const AxisValue& kept) {
      return separation_deg(kept.axis, minimum.axis) < 10;
    };
    if (distinct.size() < most && std::ranges::none_of(distinct, near)) distinct.push_back(minimum);
  }
  return distinct;
}

AxisMinimum refine_axis(const AxisFunction& function, const Interval& obliquity_range_deg,
                        const Axis& start, double step_deg, double tolerance_deg,
                        int most_evaluations) {
  const double width = obliquity_range_deg.high - obliquity_range_deg.low;
  const auto axis_of = [&](std::span<const double> x) {
    return Axis{reflect(x[0], obliquity_range_deg), wrap_360(x[1])};
  };
  const LocalMinimum found =
      nelder_mead([&](std::span<const double> x) { return function(axis_of(x)); },
                  {.start = {start.obliquity_deg, start.theta_s_deg},
                   .step = {std::min(step_deg, width / 2), step_deg},
                   .tolerance = tolerance_deg / step_deg,
                   .most_evaluations = most_evaluations});
  return {{axis_of(found.x), found.value}, found.stop};
}

}  // namespace palemap
