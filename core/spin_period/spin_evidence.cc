#include "palemap/core/spin_period/spin_evidence.h"

#include <stdexcept>

#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/hyperparameters.h"
#include "palemap/core/posterior/residuals.h"
#include "palemap/core/solver/local_search.h"
#include "palemap/core/unmixing/mean_spectrum.h"

namespace palemap {
namespace {

constexpr std::size_t kPeaksKept = 6;

// The search has its own bins: the user's may be too coarse to hold the signal.
Target folded_at(Target target, double turns_per_day) {
  target.planet.spin_period_hours = 24 / turns_per_day;
  target.stack = {.orbit_bins = 24, .spin_bins = 23};
  return target;
}

// The length of an even run with the same scatter of times, so that a stray one hardly counts.
double effective_span_days(const std::vector<Exposure>& exposures) {
  const std::size_t tenth = exposures.size() / 10;
  return std::max(1e-3,
                  (exposures[exposures.size() - 1 - tenth].time - exposures[tenth].time) / 0.8);
}

Observations observe_at(const Target& target, const std::vector<Exposure>& exposures) {
  const Stacks stacks = fold_all(target, exposures);
  const auto radius = radius_from_areas(target, stacks);
  return observe(target, stacks, radius ? square(radius->earths) : 1, Orbits::kKeepApart);
}

std::vector<SpinCandidate> highest_peaks(const std::vector<SpinCandidate>& profile) {
  std::vector<SpinCandidate> peaks;
  for (std::size_t k = 0; k < profile.size(); ++k) {
    const double value = profile[k].log_evidence;
    if (std::isfinite(value) && (k == 0 || value >= profile[k - 1].log_evidence) &&
        (k + 1 == profile.size() || value >= profile[k + 1].log_evidence)) {
      peaks.push_back(profile[k]);
    }
  }
  if (peaks.empty())
    throw std::runtime_error("the period search failed: the evidence is not finite");
  std::ranges::stable_sort(peaks, std::greater(), &SpinCandidate::log_evidence);
  peaks.resize(std::min(peaks.size(), kPeaksKept));
  return peaks;
}

}  // namespace

SpinEvidence::SpinEvidence(const Target& target, const std::vector<Exposure>& exposures,
                           double turns_per_day, const Interval& range, int threads)
    : target_(folded_at(target, turns_per_day)),
      folded_at_(turns_per_day),
      range_(range),
      span_days_(effective_span_days(exposures)),
      threads_(threads),
      observations_(observe_at(target_, exposures)),
      search_(observations_, threads),
      model_(gaussian_model(observations_, first_hyperparameters(observations_))) {}

double SpinEvidence::at(const Axis& axis, double turns_per_day, int worker) {
  return (search_.log_evidence(model_, axis, worker, turns_per_day - folded_at_) -
          model_.log_evidence_of_noise) /
         temperature_;
}

std::vector<SpinCandidate> SpinEvidence::scan(double reach) {
  const double step = std::max(0.2 / span_days_, reach / 200);
  const int half = static_cast<int>(std::ceil(reach / step));
  const AxisSurface grid = axis_grid(target_.planet.obliquity_range_deg, 20, 30);
  const std::optional<Axis>& fixed = target_.planet.axis;
  std::vector<SpinCandidate> profile(2 * half + 1, {.log_evidence = -INFINITY});
  parallel_for(static_cast<int>(profile.size()), threads_, [&](int k, int worker) {
    const double extra = (k - half) * step, rate = folded_at_ + extra;
    if (rate < range_.low || rate > range_.high) return;
    for (std::size_t node = 0; node < (fixed ? 1 : grid.delta_chi2.size()); ++node) {
      const Axis axis = fixed.value_or(axis_at(grid, node));
      const double value = search_.rough_log_evidence(model_, axis, worker, extra);
      if (value > profile[k].log_evidence) profile[k] = {rate, axis, value};
    }
  });
  return highest_peaks(profile);
}

// A run of several orbits has narrower peaks than the scan of one could place. After a long gap
// it has a comb of them, one for each count of the turns in the gap.
std::vector<SpinCandidate> SpinEvidence::peaks_near(const SpinCandidate& rough) {
  const int steps = static_cast<int>(std::min(200.0, 2 * span_days_ / target_.orbit.period_days));
  std::vector<SpinCandidate> profile(2 * steps + 1);
  parallel_for(static_cast<int>(profile.size()), threads_, [&](int k, int worker) {
    const double rate = reflect(rough.turns_per_day + (k - steps) * rate_step(), range_);
    profile[k] = {rate, rough.axis, at(rough.axis, rate, worker)};
  });
  return highest_peaks(profile);
}

std::vector<SpinCandidate> SpinEvidence::refine(const std::vector<SpinCandidate>& starts) {
  const Interval& tilts = target_.planet.obliquity_range_deg;
  const double step = rate_step();
  std::vector<SpinCandidate> candidates;
  for (const SpinCandidate& start : starts) {
    std::ranges::copy(peaks_near(start), std::back_inserter(candidates));
  }
  parallel_for(static_cast<int>(candidates.size()), threads_, [&](int k, int worker) {
    const auto candidate_at = [&](std::span<const double> x) {
      const Axis axis = target_.planet.axis.value_or(Axis{reflect(x[1], tilts), wrap_360(x[2])});
      const double rate = reflect(x[0], range_);
      return SpinCandidate{rate, axis, at(axis, rate, worker)};
    };
    const auto [rate, axis, rough] = candidates[k];
    const LocalMinimum found =
        nelder_mead([&](std::span<const double> x) { return -candidate_at(x).log_evidence; },
                    {.start = {rate, axis.obliquity_deg, axis.theta_s_deg},
                     .step = {step, 10, 10},
                     .tolerance = 0.005});
    candidates[k] = candidate_at(found.x);
  });
  std::ranges::stable_sort(candidates, std::greater(), &SpinCandidate::log_evidence);
  std::vector<SpinCandidate> distinct;
  for (const SpinCandidate& candidate : candidates) {
    const auto same = [&](const SpinCandidate& kept) {
      return std::abs(kept.turns_per_day - candidate.turns_per_day) < step / 2;
    };
    if (std::ranges::none_of(distinct, same)) distinct.push_back(candidate);
  }
  return distinct;
}

void SpinEvidence::tune(const SpinCandidate& candidate) {
  HarmonicDesign designs(observations_, kMapDegree);
  designs.set_extra_spin(candidate.turns_per_day - folded_at_);
  const Columns& design = designs.build(candidate.axis);
  model_ = gaussian_model(observations_, fit_hyperparameters(observations_, design,
                                                             first_hyperparameters(observations_)));
  model_ = with_shared_weights(std::move(model_));
  temperature_ = residuals_of(observations_, model_, design).correlation;
}

SpinCandidate SpinEvidence::best_axis_at(double turns_per_day, const Axis& start) {
  if (target_.planet.axis) return {turns_per_day, start, at(start, turns_per_day, 0)};
  const AxisValue found = refine_axis([&](const Axis& axis) { return -at(axis, turns_per_day, 0); },
                                      target_.planet.obliquity_range_deg, start, 2, 0.01);
  return {turns_per_day, found.axis, -found.value};
}

SpinError SpinEvidence::error(const SpinCandidate& peak) {
  // The curvature is taken over about 1.5σ, which the first rounds find.
  double step = 0.03 / span_days_;
  for (int round = 0;; ++round) {
    const SpinCandidate slower = best_axis_at(peak.turns_per_day - step, peak.axis);
    const SpinCandidate faster = best_axis_at(peak.turns_per_day + step, peak.axis);
    const double fall = 2 * peak.log_evidence - slower.log_evidence - faster.log_evidence;
    const double sigma = step / std::sqrt(std::max(fall, 0.1));
    if (round == 4 || (fall > 1 && fall < 5)) {
      const double share = sigma / (2 * step);
      return {sigma,
              {share * (faster.axis.obliquity_deg - slower.axis.obliquity_deg),
               share * wrap_180(faster.axis.theta_s_deg - slower.axis.theta_s_deg)}};
    }
    step = 1.5 * sigma;
  }
}

}  // namespace palemap
