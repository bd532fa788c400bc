#include "palemap/core/posterior/report/axis_summary.h"

#include <map>
#include <numeric>

#include "palemap/core/geometry/viewing.h"

namespace palemap {
namespace {

constexpr int kRows = 36, kColumns = 72;  // Modes are told apart on a 5° grid.
constexpr double kPassDepth = 1.5;        // In the logarithm of the density.

int square_of(const Axis& axis) {
  return std::min(kRows - 1, static_cast<int>(axis.obliquity_deg * kRows / 180)) * kColumns +
         static_cast<int>(wrap_360(axis.theta_s_deg) * kColumns / 360) % kColumns;
}

// Floods the grid from its highest squares down. Returns, for each square, that of its peak.
std::vector<int> watersheds(const std::vector<AxisSample>& samples) {
  std::vector<double> height(kRows * kColumns, -INFINITY);
  for (const AxisSample& s : samples) {
    double& highest = height[square_of(s.axis)];
    highest = std::max(highest, s.log_density);
  }
  std::vector<int> order(height.size()), peak(height.size(), -1);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int k) { return height[k]; });
  const auto root = [&](int k) {
    while (peak[k] != k) k = peak[k];
    return k;
  };
  for (const int k : order) {
    if (std::isinf(height[k])) break;
    const int row = k / kColumns, column = k % kColumns;
    const int reach = row == 0 || row == kRows - 1 ? kColumns / 2 : 1;  // All meet at a pole.
    std::vector<int> peaks;
    for (int i = std::max(0, row - 1); i <= std::min(kRows - 1, row + 1); ++i) {
      for (int j = column - reach; j <= column + reach; ++j) {
        const int neighbour = i * kColumns + (j + kColumns) % kColumns;
        if (peak[neighbour] >= 0) peaks.push_back(root(neighbour));
      }
    }
    peak[k] = peaks.empty() ? k : std::ranges::max(peaks, {}, [&](int p) { return height[p]; });
    for (const int other : peaks) {
      if (height[other] - height[k] < kPassDepth) peak[other] = peak[k];
    }
  }
  for (const int k : order) peak[k] = peak[k] < 0 ? -1 : root(k);
  return peak;
}

double probability_of(const std::vector<AxisSample>& samples) {
  double sum = 0;
  for (const AxisSample& s : samples) sum += s.probability;
  return sum;
}

// The distribution of one angle, measured from `centre` the short way round.
class Marginal {
 public:
  Marginal(const std::vector<AxisSample>& samples, double Axis::*angle, double centre)
      : centre_(centre) {
    // The density steps up and down at the edges of each box.
    std::vector<std::pair<double, double>> steps;
    steps.reserve(2 * samples.size());
    for (const AxisSample& s : samples) {
      const double middle = wrap_180(s.axis.*angle - centre), width = s.size.*angle;
      steps.emplace_back(middle - width / 2, s.probability / width);
      steps.emplace_back(middle + width / 2, -s.probability / width);
    }
    std::ranges::sort(steps);
    double density = 0;
    for (const auto& [edge, step] : steps) {
      below_.push_back(
          edges_.empty() ? 0 : below_.back() + std::max(0.0, density) * (edge - edges_.back()));
      edges_.push_back(edge);
      density += step;
    }
  }

  double quantile(double fraction) const {
    const double wanted = fraction * below_.back();
    const auto k = std::ranges::lower_bound(below_, wanted) - below_.begin();
    return centre_ + std::lerp(edges_[k - 1], edges_[k],
                               (wanted - below_[k - 1]) / (below_[k] - below_[k - 1]));
  }

  Credible credible() const { return {shortest(0.68), shortest(0.95)}; }

 private:
  // Equal tails would lean towards the long side of a skewed posterior, and hold the truth less
  // often.
  Interval shortest(double probability) const {
    constexpr int kSteps = 20;
    Interval best{-INFINITY, INFINITY};
    // From equal tails outwards, so that a tie goes to them.
    for (int k = 0; k <= 2 * kSteps; ++k) {
      const int step = k % 2 == 0 ? k / 2 : -(k + 1) / 2;
      const double below = std::clamp((1 - probability) * (kSteps + step) / (2 * kSteps), 1e-6,
                                      1 - probability - 1e-6);
      const Interval tried{quantile(below), quantile(below + probability)};
      if (tried.high - tried.low < 0.9995 * (best.high - best.low)) best = tried;
    }
    return best;
  }

  double centre_;
  std::vector<double> edges_;
  std::vector<double> below_;  // The probability below each edge.
};

Axis medians(const std::vector<AxisSample>& samples) {
  double x = 0, y = 0;
  for (const AxisSample& s : samples) {
    x += s.probability * std::cos(radians(s.axis.theta_s_deg));
    y += s.probability * std::sin(radians(s.axis.theta_s_deg));
  }
  return {Marginal(samples, &Axis::obliquity_deg, 90).quantile(0.5),
          wrap_360(Marginal(samples, &Axis::theta_s_deg, degrees(std::atan2(y, x))).quantile(0.5))};
}

}  // namespace

AxisSummary summarise(const std::vector<AxisSample>& samples) {
  const std::vector<int> peak = watersheds(samples);
  std::map<int, std::vector<AxisSample>> by_peak;
  for (const AxisSample& s : samples) by_peak[peak[square_of(s.axis)]].push_back(s);
  std::vector<std::pair<double, int>> ranked;
  ranked.reserve(by_peak.size());
  for (const auto& [square, members] : by_peak)
    ranked.emplace_back(probability_of(members), square);
  std::ranges::sort(ranked, std::greater());

  AxisSummary summary;
  for (const auto& [probability, square] : ranked) {
    if (probability < 0.01 && !summary.modes.empty()) break;
    summary.modes.push_back({medians(by_peak[square]), std::min(1.0, probability)});
  }
  summary.axis = summary.modes.front().axis;
  summary.obliquity_deg = Marginal(samples, &Axis::obliquity_deg, 90).credible();
  summary.theta_s_deg = Marginal(samples, &Axis::theta_s_deg, summary.axis.theta_s_deg).credible();
  return summary;
}

double probability_near(const std::vector<AxisSample>& samples, const Axis& axis,
                        double angle_deg) {
  double sum = 0;
  for (const AxisSample& s : samples) {
    if (separation_deg(s.axis, axis) <= angle_deg) sum += s.probability;
  }
  return sum;
}

}  // namespace palemap
