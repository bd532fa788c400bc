#include "palemap/core/paper_fit/assumptions.h"

#include "palemap/core/geometry/viewing.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/paper_fit/phase_means.h"
#include "palemap/core/paper_fit/turning_fit.h"

namespace palemap {
namespace {

// An exposure of a quarter turn erases the spin's order 4, the last that the map draws much on.
constexpr double kLongestExposureTurns = 0.25;
// A reduced χ² is too high when it lies this many of its standard deviations above 1.
constexpr double kMisfitSigmas = 5;
// The share of the turning light curve's variance that the paper's coarse grid may leave over.
constexpr double kGridMisfit = 0.001;
// On 31 planets that obey the model and were fitted rightly, the gain had a mean of 3.2. It is
// about exponential, so 1 such planet in 150 exceeds this.
constexpr double kLargestGain = 16;

double highest_reduced_chi2(int dof) { return 1 + kMisfitSigmas * std::sqrt(2.0 / dof); }

// The median length of the exposures near a few of the epochs, in turns; 0 if the log gives none.
double exposure_turns(const Target& target, const std::vector<Epoch>& epochs,
                      const ExposureReader& read) {
  const double day = target.planet.spin_period_hours.value_or(0) / 24;
  if (day == 0) return 0;
  std::vector<double> turns;
  for (int k = 0; k < 5; ++k) {
    const double time = epochs[even_sample(k, epochs.size())].time;
    read(time - day / 2, time + day / 2, [&](const Exposure& exposure) {
      turns.push_back(exposure.exposure_s.value_or(0) / 86400 / day);
    });
  }
  return turns.empty() ? 0 : quantile(turns, 0.5);
}

std::string broken_assumption(const Target& target, const std::vector<Epoch>& epochs,
                              const ExposureReader& read, const Axis& axis) {
  if (const double turns = exposure_turns(target, epochs, read); turns > kLongestExposureTurns) {
    return "the planet turns " + show(std::round(360 * turns)) +
           "° in one exposure, which the paper's method takes for an instant";
  }
  const std::optional<TurningFit> turning = fit_turning(target, epochs, axis);
  if (!turning) return "";
  if (turning->stop != LocalStop::kConverged) {
    return "the search that checks the axis stopped before it settled";
  }
  const PhaseMeansFit means = fit_phase_means(target, epochs, turning->axis);
  if (means.count > 0 && means.chi2 / means.count > highest_reduced_chi2(means.count)) {
    return "no fixed Lambertian map of these surfaces gives the planet's mean brightness at each "
           "phase (" +
           show(100 * means.rms_miss, 2) +
           " % off): the cause may be air, glint, clouds, seasons, drifts, or a wrong orbit, "
           "radius or spectrum";
  }
  if (turning->variance > highest_reduced_chi2(turning->dof) + kGridMisfit * turning->signal) {
    return "no fixed Lambertian map gives the changes with the spin (reduced χ² " +
           show(turning->variance, 3) +
           "): the cause may be weather, a wrong period or orbit, or errors that are too small";
  }
  if (turning->gain > kLargestGain) {
    return "the changes with the spin, taken alone, rule out this axis for one " +
           show(separation_deg(turning->axis, axis), 2) + "° away";
  }
  return "";
}

bool has_stated_errors(const Target& target) {
  const Orbit& orbit = target.orbit;
  return !orbit.samples.empty() ||
         std::max({orbit.inclination_error_deg, orbit.eccentricity_error,
                   orbit.periastron_error_deg, orbit.periastron_time_error_days,
                   orbit.period_error_days, target.planet.spin_period_error_hours}) > 0;
}

}  // namespace

Verdict test_assumptions(const Target& target, const std::vector<Epoch>& epochs,
                         const ExposureReader& read, const Axis& axis) {
  Verdict verdict{broken_assumption(target, epochs, read, axis)};
  if (!verdict.reason.empty()) verdict.reason += "; use the posterior";
  if (has_stated_errors(target)) {
    verdict.warnings.emplace_back(
        "the paper's method takes the orbit and the spin period as exact, so its errors leave "
        "theirs out");
  }
  return verdict;
}

}  // namespace palemap
