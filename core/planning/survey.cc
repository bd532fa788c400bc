#include "palemap/core/planning/survey.h"

#include <utility>

#include "palemap/core/infra/parallel.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/planning/assumed_planet.h"
#include "palemap/core/planning/rehearsal.h"
#include "palemap/core/planning/sensitivity.h"
#include "palemap/core/simulation/visits.h"

namespace palemap {
namespace {

constexpr int kOrbitsOfClearView = 3;

// In days since the epoch, each with the overheads before its first exposure.
std::vector<Interval> visits_of(const Simulation& simulation) {
  const double half_days = simulation.exposure_s / 86400 / 2;
  const double overhead_days = simulation.telescope.observing.overhead_s / 86400;
  std::vector<Interval> visits;
  int last = -1;
  for (const PlannedExposure& exposure : planned_exposures(simulation)) {
    const double days = exposure.time - simulation.epoch;
    if (std::exchange(last, exposure.visit) != exposure.visit)
      visits.push_back({days - half_days - overhead_days});
    visits.back().high = days + half_days;
  }
  return visits;
}

Outcome outcome_of(const Rehearsal& rehearsal) {
  Outcome outcome;
  if (rehearsal.period) {
    outcome.period_miss_percent = 100 * rehearsal.period->miss;
    outcome.period_error_percent = 100 * rehearsal.period->error;
  }
  if (rehearsal.without_sea) outcome.glint_log_bayes_factor = rehearsal.glint_log_bayes_factor;
  if (!rehearsal.axis) return outcome;
  const Axis &found = rehearsal.axis->axis, &truth = rehearsal.truth.peak.at.axis;
  // The drawn data follow the model exactly, and real planets miss by as much as the widened
  // errors.
  const double factor = rehearsal.axis->is_true_peak ? rehearsal.widening : 1;
  outcome.constrained = rehearsal.axis->constrained;
  outcome.obliquity_miss_deg = factor * (found.obliquity_deg - truth.obliquity_deg);
  outcome.obliquity_error_deg = degrees(std::sqrt(rehearsal.axis->covariance(0, 0)));
  outcome.axis_miss_deg = std::min(180.0, factor * separation_deg(found, truth));
  return outcome;
}

Outcome rehearsed(const Simulation& simulation, const Inference& planet, int index) {
  if (simulation.observer_orbit_au || simulation.relative) {
    throw InvalidInput(simulation.relative ? "relative" : "observer_orbit_au",
                       "cannot be forecast; simulate and solve it");
  }
  Target target = simulated_target(simulation);
  target.planet.spin_period_hours = simulation.spin_period_hours;
  const Instrument instrument{simulation};
  const Sensitivity sensitivity(target, instrument);
  std::vector<Block> blocks;
  for (const Interval& visit : visits_of(simulation))
    std::ranges::move(sensitivity.observe(visit).list, std::back_inserter(blocks));
  if (blocks.empty()) return {};
  const Outlook outlook(target, planet, blocks, {});
  Solution truth = outlook.truths(1, simulation.seed).front();
  truth.peak.at.axis = simulation.axis;
  const bool has_sea = simulation.wind_m_per_s > 0;
  const Scenario scenario =
      outlook.scenario(outlook.with_sea(truth, has_sea), simulation.seed, index);
  return outcome_of(rehearse(outlook, scenario, {}, has_sea));
}

}  // namespace

std::vector<Outcome> survey(const std::vector<Simulation>& simulations, int threads) {
  if (simulations.empty()) return {};
  const Simulation& first = simulations.front();
  for (const Simulation& simulation : simulations) {
    if (simulation.telescope.bands != first.telescope.bands)
      throw InvalidInput("telescope", "must have the same bands for every planet");
  }
  const Inference planet =
      fitted_in_clear_view(first, simulated_target(first).bands, kOrbitsOfClearView, threads);
  std::vector<Outcome> outcomes(simulations.size());
  parallel_for(static_cast<int>(simulations.size()), threads, [&](int k, int) {
    try {
      outcomes[k] = rehearsed(simulations[k], planet, k);
    } catch (const InvalidInput& error) {
      outcomes[k].refusal = error.what();
    }
  });
  return outcomes;
}

}  // namespace palemap
