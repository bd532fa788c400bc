#include "palemap/core/planning/stretches.h"

#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// A night's break does not end a stretch.
constexpr double kShortestGapDays = 1;
constexpr double kShortestGapSteps = 3;

double typical_step(const Series& series) {
  std::vector<double> steps;
  for (int k = 1; k < series.size(); ++k) steps.push_back(series.days[k] - series.days[k - 1]);
  return steps.empty() ? 0 : quantile(steps, 0.5);
}

ObservedStretch stretch_of(const Series& series, int first, int end) {
  const int count = end - first;
  ObservedStretch stretch{.days = (series.days[first] + series.days[end - 1]) / 2,
                          .weight = std::vector<double>(series.bands),
                          .first_sample = first,
                          .samples = count};
  for (int k = first; k < end; ++k) {
    stretch.smear_days += series.smear_days[k] / count;
    for (int b = 0; b < series.bands; ++b) stretch.weight[b] += series.weight[k * series.bands + b];
  }
  const double span = series.days[end - 1] - series.days[first];
  stretch.length_days = count > 1 ? span * count / (count - 1) : stretch.smear_days;
  return stretch;
}

}  // namespace

std::vector<ObservedStretch> cut_into_stretches(const Series& series, double orbit_days) {
  const double gap = std::max(kShortestGapDays, kShortestGapSteps * typical_step(series));
  std::vector<ObservedStretch> stretches;
  for (int first = 0, end = 1; first < series.size(); first = end++) {
    while (end < series.size() && series.days[end] - series.days[end - 1] < gap &&
           series.days[end] - series.days[first] < kLongestStretchOrbits * orbit_days) {
      ++end;
    }
    stretches.push_back(stretch_of(series, first, end));
  }
  return stretches;
}

double sinc_of_turns(double x) { return x == 0 ? 1 : std::sin(kPi * x) / (kPi * x); }

std::array<double, kPlannedOrders> order_efficiency(double turns, double smear_turns) {
  // The other orders are fitted too, as if each could be thirty times the noise.
  constexpr double kRidge = 1e-3;
  constexpr int kSize = 2 * kPlannedOrders + 1;
  Eigen::MatrixXd overlap(kSize, kSize), inverse = Eigen::MatrixXd::Identity(kSize, kSize);
  for (int j = 0; j < kSize; ++j) {
    for (int k = 0; k < kSize; ++k) overlap(j, k) = sinc_of_turns((j - k) * turns);
    overlap(j, j) += kRidge;
  }
  solve_in_place(overlap, inverse);
  std::array<double, kPlannedOrders> efficiency{};
  for (int m = 1; m <= kPlannedOrders; ++m) {
    // At two exposures a cycle or fewer, an order passes for another.
    if (2 * m * smear_turns >= 1) break;
    const double apart = 1 / inverse(kPlannedOrders + m, kPlannedOrders + m) - kRidge;
    efficiency[m - 1] = std::max(0.0, apart) * square(sinc_of_turns(m * smear_turns));
  }
  return efficiency;
}

}  // namespace palemap
