#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace palemap {

inline double square(double x) { return x * x; }

// The value that `fraction` of the values lie below, interpolated. `values` must not be empty.
inline double quantile(std::vector<double> values, double fraction) {
  const double position = fraction * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(position);
  std::nth_element(values.begin(), below, values.end());
  if (below + 1 == values.end()) return *below;
  return std::lerp(*below, *std::min_element(below + 1, values.end()),
                   position - std::floor(position));
}

// The k-th of a sequence of indices below `count` that spreads evenly, in step with no period.
inline std::size_t even_sample(int k, std::size_t count) {
  return static_cast<std::size_t>(std::fmod(k * std::numbers::phi, 1) * static_cast<double>(count));
}

// Mean and sample standard deviation of a stream of values (Welford's recurrence).
class Moments {
 public:
  void add(double value) {
    const double step = value - mean_;
    mean_ += step / ++count_;
    squares_ += step * (value - mean_);
  }
  double mean() const { return mean_; }
  double deviation() const { return count_ > 1 ? std::sqrt(squares_ / (count_ - 1)) : 0; }

 private:
  int count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

}  // namespace palemap
