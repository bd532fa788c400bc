#include "palemap/core/planning/turn_count.h"

#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// The lit and visible part of a planet moves round it by up to a turn in an orbit, either way. So
// until the axis is known, the rate that is seen is off by the rms of a value between −1 and 1.
constexpr double kWanderTurnsPerOrbit = std::numbers::inv_sqrt3;

double with_wander(double precision, double orbit_days) {
  return precision / (1 + precision * square(kWanderTurnsPerOrbit / orbit_days));
}

}  // namespace

double rate_precision(const Timing& stretch, double orbit_days) {
  return with_wander(stretch.phase_precision * square(stretch.spread_days), orbit_days);
}

double log_probability_of_counts(std::vector<Timing> stretches, double precision,
                                 double orbit_days) {
  std::ranges::sort(stretches, {}, &Timing::days);
  std::vector<std::pair<double, double>> gaps;  // The length, and 1/σ² of the phase across it.
  for (std::size_t k = 1; k < stretches.size(); ++k) {
    const double a = stretches[k - 1].phase_precision, b = stretches[k].phase_precision;
    gaps.emplace_back(stretches[k].days - stretches[k - 1].days, a + b > 0 ? a * b / (a + b) : 0);
  }
  std::ranges::sort(gaps);
  double sum = 0;
  for (const auto& [days, phase_precision] : gaps) {
    const double sigmas = 0.5 * std::sqrt(precision) / days;
    sum += std::log(std::max(1e-12, std::erf(sigmas / std::numbers::sqrt2)));
    precision += with_wander(phase_precision * square(days), orbit_days);
  }
  return sum;
}

}  // namespace palemap
