#include "palemap/core/paper_fit/axis_fit.h"

#include "palemap/core/infra/parallel.h"

namespace palemap {
namespace {

constexpr double kScanObliquityDeg = 15;
constexpr double kScanThetaDeg = 20;
constexpr std::size_t kCandidates = 4;
// Two searches that end closer than this have found the same minimum.
constexpr double kSameMinimumDeg = 3;

struct Candidate {
  AxisMinimum minimum;
  std::vector<double> land;
};

void refine(const Target& target, const AreaData& data, double step_deg, double tolerance_deg,
            int most_evaluations, Candidate& candidate) {
  LandFitter fitter(target, data);
  fitter.start_from(candidate.land);
  candidate.minimum = refine_axis([&](const Axis& axis) { return fitter.chi2(axis); },
                                  target.planet.obliquity_range_deg, candidate.minimum.axis,
                                  step_deg, tolerance_deg, most_evaluations);
  candidate.land = fitter.land();
}

}  // namespace

void scan_chi2(const Target& target, const AreaData& data, int threads, AxisSurface& surface) {
  const std::size_t columns = surface.theta_s_deg.size();
  std::vector<LandFitter> fitters(threads, LandFitter(target, data));
  parallel_for(static_cast<int>(surface.obliquity_deg.size()), threads, [&](int i, int worker) {
    LandFitter& fitter = fitters[worker];
    fitter.start_from({});  // The same start, whichever thread takes the row.
    for (std::size_t j = 0; j < columns; ++j) {
      surface.delta_chi2[i * columns + j] =
          fitter.chi2({surface.obliquity_deg[i], surface.theta_s_deg[j]});
    }
  });
}

AxisFit fit_axis(const Target& target, const AreaData& data, const WarmStart& warm, int threads,
                 int most_evaluations) {
  AxisFit fit{.surface =
                  axis_grid(target.planet.obliquity_range_deg, kScanObliquityDeg, kScanThetaDeg)};
  scan_chi2(target, data, threads, fit.surface);

  std::vector<Candidate> candidates;
  for (const AxisValue& node : local_minima(fit.surface, kCandidates)) {
    candidates.push_back({{node}, warm.land});
  }
  const std::size_t scanned = candidates.size();
  if (warm.axis) candidates.push_back({{{*warm.axis}}, warm.land});
  parallel_for(static_cast<int>(candidates.size()), threads, [&](int k, int) {
    refine(target, data, k < static_cast<int>(scanned) ? 8 : 2, 0.5, most_evaluations,
           candidates[k]);
  });

  const auto chi2_of = [](const Candidate& candidate) { return candidate.minimum.value; };
  std::ranges::stable_sort(candidates.begin(), candidates.begin() + scanned, {}, chi2_of);
  refine(target, data, 1, 0.02, most_evaluations, candidates.front());
  if (warm.axis) {
    const AxisValue &best = candidates.front().minimum, &followed = candidates.back().minimum;
    if (followed.value < best.value - 0.5 &&
        separation_deg(followed.axis, best.axis) > kSameMinimumDeg) {
      refine(target, data, 1, 0.02, most_evaluations, candidates.back());
      std::rotate(candidates.begin(), candidates.end() - 1, candidates.end());
    } else {
      candidates.pop_back();
    }
  }

  for (const Candidate& candidate : candidates) {
    if (fit.stop == LocalStop::kConverged) fit.stop = candidate.minimum.stop;
    const auto same = [&](const AxisValue& kept) {
      return separation_deg(kept.axis, candidate.minimum.axis) < kSameMinimumDeg;
    };
    if (std::ranges::none_of(fit.minima, same)) fit.minima.push_back(candidate.minimum);
  }
  fit.land = std::move(candidates.front().land);
  for (double& chi2 : fit.surface.delta_chi2) chi2 = std::max(0.0, chi2 - fit.minima[0].value);
  return fit;
}

}  // namespace palemap
