#include "palemap/core/folding/photometry.h"

#include "palemap/core/folding/band_groups.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr int kMostPoints = 400;
constexpr int kMostGroups = 8;
constexpr double kStepsInGap = 4;  // A pause of so many usual steps ends a visit.

// The first sample of each visit, and then the count of samples.
std::vector<int> visit_edges(const std::vector<double>& days) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < days.size(); ++i) steps.push_back(days[i] - days[i - 1]);
  std::vector<int> edges{0};
  if (!steps.empty()) {
    double gap = kStepsInGap * quantile(steps, 0.5);
    if (steps.size() >= kMostPoints) {
      std::vector<double> longest = steps;
      std::ranges::nth_element(longest, longest.begin() + kMostPoints - 1, std::greater());
      gap = std::max(gap, longest[kMostPoints - 1]);
    }
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (steps[i] > gap) edges.push_back(static_cast<int>(i + 1));
    }
  }
  edges.push_back(static_cast<int>(days.size()));
  return edges;
}

// The same for each point, with as few samples in a point as the limit allows.
std::vector<int> point_edges(const std::vector<double>& days) {
  const std::vector<int> visits = visit_edges(days);
  for (int width = std::max(1, visits.back() / kMostPoints);; width += 1 + width / 16) {
    std::vector<int> edges{0};
    for (std::size_t v = 1; v < visits.size(); ++v) {
      const std::int64_t samples = visits[v] - visits[v - 1];
      const std::int64_t points = (samples + width - 1) / width;
      for (int k = 1; k <= points; ++k) {
        edges.push_back(visits[v - 1] + static_cast<int>(samples * k / points));
      }
    }
    if (edges.size() <= kMostPoints + 1) return edges;
  }
}

// Each band's weighted mean albedo; 0 for one that was never measured.
std::vector<double> mean_albedos(const Series& series, std::vector<double>& weights) {
  std::vector<double> means(series.bands);
  weights.assign(series.bands, 0);
  for (std::size_t k = 0; k < series.albedo.size(); ++k) {
    weights[k % series.bands] += series.weight[k];
    means[k % series.bands] += double{series.weight[k]} * series.albedo[k];
  }
  for (int band = 0; band < series.bands; ++band) {
    if (weights[band] > 0) means[band] /= weights[band];
  }
  return means;
}

}  // namespace

std::vector<Photometry> binned_photometry(const Target& target, const Series& series) {
  if (series.size() == 0) return {};
  const std::vector<int> edges = point_edges(series.days);
  std::vector<double> band_weight;
  const std::vector<double> band_mean = mean_albedos(series, band_weight);
  std::vector<Photometry> curves;
  for (const std::vector<int>& group : band_groups(target, kMostGroups)) {
    // A group averages its bands' departures from their means, so a missing band makes no step.
    double group_weight = 0, group_sum = 0;
    for (const int band : group) {
      group_weight += band_weight[band];
      group_sum += band_weight[band] * band_mean[band];
    }
    if (group_weight <= 0) continue;
    Photometry& curve = curves.emplace_back();
    curve.band = target.bands[group.front()].name;
    if (group.size() > 1) curve.band += "–" + target.bands[group.back()].name;
    for (std::size_t point = 1; point < edges.size(); ++point) {
      double weight = 0, days = 0, departure = 0;
      for (int i = edges[point - 1]; i < edges[point]; ++i) {
        for (const int band : group) {
          const std::size_t k = static_cast<std::size_t>(i) * series.bands + band;
          weight += series.weight[k];
          days += series.weight[k] * series.days[i];
          departure += series.weight[k] * (series.albedo[k] - band_mean[band]);
        }
      }
      if (weight <= 0) continue;
      curve.time.push_back(target.epoch + days / weight);
      curve.albedo.push_back(group_sum / group_weight + departure / weight);
      curve.error.push_back(1 / std::sqrt(weight));
    }
  }
  return curves;
}

}  // namespace palemap
