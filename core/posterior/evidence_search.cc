#include "palemap/core/posterior/evidence_search.h"

#include "palemap/core/infra/parallel.h"

namespace palemap {
namespace {

constexpr int kRoughDegree = 4;

}  // namespace

EvidenceSearch::EvidenceSearch(const Observations& observations, int threads)
    : full_(threads, {HarmonicDesign(observations, kMapDegree), {}}),
      rough_(threads, {HarmonicDesign(observations, kRoughDegree), {}}) {}

double EvidenceSearch::log_evidence(const GaussianModel& model, const Axis& axis, int worker,
                                    double extra_turns_per_day) {
  auto& [design, solver] = full_[worker];
  design.set_extra_spin(extra_turns_per_day);
  return solver.log_evidence(model, design.build(axis));
}

double EvidenceSearch::rough_log_evidence(const GaussianModel& model, const Axis& axis, int worker,
                                          double extra_turns_per_day) {
  auto& [design, solver] = rough_[worker];
  design.set_extra_spin(extra_turns_per_day);
  return solver.log_evidence(model, design.build(axis));
}

Axis EvidenceSearch::best_axis(const GaussianModel& model, const Interval& obliquity_range_deg) {
  const int threads = static_cast<int>(full_.size());
  AxisSurface scan = axis_grid(obliquity_range_deg, 15, 20);
  parallel_for(static_cast<int>(scan.delta_chi2.size()), threads, [&](int node, int worker) {
    scan.delta_chi2[node] = -rough_log_evidence(model, axis_at(scan, node), worker);
  });
  std::vector<AxisValue> peaks = local_minima(scan, 2);
  parallel_for(static_cast<int>(peaks.size()), threads, [&](int k, int worker) {
    peaks[k] = refine_axis([&](const Axis& axis) { return -log_evidence(model, axis, worker); },
                           obliquity_range_deg, peaks[k].axis, 7, 0.5);
  });
  return std::ranges::min(peaks, {}, &AxisValue::value).axis;
}

}  // namespace palemap
