#include "palemap/core/planning/plan.h"

#include "palemap/core/checks.h"
#include "palemap/core/estimation/estimator.h"
#include "palemap/core/estimation/fit_input.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"
#include "palemap/core/planning/assumed_planet.h"
#include "palemap/core/planning/forecast.h"
#include "palemap/core/planning/sensitivity.h"
#include "palemap/core/planning/slot_search.h"
#include "palemap/core/planning/slots.h"
#include "palemap/core/posterior/effects/effects.h"

namespace palemap {
namespace {

constexpr double kUsualSlots = 60;
// The forecast takes each visit's weather as new, so where there is room the slots stand apart.
constexpr double kDaysBetweenSlots = 1.5;
constexpr int kSlotsPerVisit = 3;
// The search and the forecast have scenarios of their own, so that the forecast does not profit
// from what the search has fitted by chance. A probability from 48 is good to 7 points.
constexpr int kSearchScenarios = 24, kForecastScenarios = 48;
constexpr std::uint32_t kSearchSeed = 1, kForecastSeed = 2;
// With fewer blocks a fit cannot tell how strong the weather is.
constexpr std::size_t kBlocksToFollowLog = 4;

constexpr double kSafeCountProbability = 0.8;
constexpr double kLikelyConstrained = 0.5;

// What a plan starts from.
struct Knowledge {
  Target target;  // With a radius and a spin period, if only a guess.
  Series series;
  std::vector<Block> log;
  bool knows_rate = false;
  std::optional<Inference> fit;  // Only if the log shows a pattern that lasts.
};

// By the rough model, which takes a small part of the time of a fit.
bool pattern_lasts(const Target& target, const Series& series, int threads) {
  const Observations data = observe(target, series, turns_per_day_of(target));
  const PlanetModel model(data, all_effects());
  return lasting_evidence(model, rough_solutions(model, threads).front()) >= kDetection;
}

Knowledge knowledge_of(const Target& given, const std::vector<Exposure>& exposures, int threads) {
  Knowledge knowledge{given};
  Target& target = knowledge.target;
  const Estimate estimate =
      exposures.empty()
          ? Estimate{}
          : solve(given, exposures, {.bvls = false, .posterior = false, .threads = threads});
  if (!target.planet.radius_earth) target.planet.radius_earth = estimate.radius_earth;
  std::optional<double>& hours = target.planet.spin_period_hours;
  const std::optional<SpinSearch>& search = estimate.spin_search;
  if (search) hours = search->period_hours ? search->period_hours : search->apparent_period_hours;
  knowledge.knows_rate = hours.has_value();
  if (!hours) {
    const auto [low, high] = target.planet.spin_period_search_hours.value();
    hours = std::sqrt(low * high);
  }
  extend_series(target, reader_of(exposures), {-HUGE_VAL, HUGE_VAL},
                {.bin_days = fit_bin_days(target), .left_out = estimate.outliers},
                knowledge.series);
  if (knowledge.series.size() == 0) return knowledge;
  knowledge.log = reduce_to_blocks(target, knowledge.series, turns_per_day_of(target)).list;
  if (knowledge.log.size() < kBlocksToFollowLog) return knowledge;
  // A search gives a sidereal period only for a pattern that lasts.
  if (search ? search->period_hours.has_value()
             : pattern_lasts(target, knowledge.series, threads)) {
    knowledge.fit = infer(target, knowledge.series, all_effects(),
                          {posterior_settings(target, search, {}).rate, threads});
  }
  return knowledge;
}

// In days since the epoch.
std::vector<Interval> open_windows(const Target& target, const std::vector<Exposure>& exposures,
                                   const std::vector<Interval>& given) {
  double earliest = -HUGE_VAL;
  for (const Exposure& exposure : exposures) {
    earliest = std::max(earliest, exposure.time + exposure.exposure_s.value_or(0) / 86400 / 2);
  }
  if (given.empty()) {
    const double start = exposures.empty() ? 0 : earliest - target.epoch;
    return {{start, start + target.orbit.period_days}};
  }
  std::vector<Interval> windows;
  for (const auto& [start, end] : merged(given)) {
    if (end <= earliest) continue;
    windows.push_back({std::max(start, earliest) - target.epoch, end - target.epoch});
  }
  if (windows.empty()) {
    throw InvalidInput("window",
                       "is over by the end of the log, Julian date " + show(earliest, 12));
  }
  return windows;
}

double total_days(const std::vector<Interval>& windows) {
  double sum = 0;
  for (const auto& [start, end] : windows) sum += end - start;
  return sum;
}

std::vector<Interval> slots_of(const Sensitivity& sensitivity, const std::vector<Interval>& windows,
                               const PlanRequest& request) {
  const std::vector<Interval> visible = sensitivity.visible(windows);
  if (const double room = room_for_visits(visible, request.visit_days); room < request.visits) {
    throw InvalidInput("visits", show(request.visits) + " of " + show(request.visit_days) +
                                     " days do not fit. The planet can be seen for " +
                                     fixed(total_days(visible), 1) + " of the " +
                                     fixed(total_days(windows), 1) + " days, with room for " +
                                     show(room));
  }
  const double apart = total_days(visible) / (request.visit_days + kDaysBetweenSlots);
  const int usual = static_cast<int>(std::min(kUsualSlots, apart));
  return visit_slots(visible, request.visit_days, std::max(usual, kSlotsPerVisit * request.visits));
}

// An assumed planet has a sea in every other scenario.
std::vector<Scenario> scenarios_of(const Outlook& outlook, const PlanRequest& request, int count,
                                   std::uint32_t seed) {
  std::vector<Solution> truths = outlook.truths(count, seed);
  std::vector<Scenario> scenarios(count);
  parallel_for(count, request.threads, [&](int k, int) {
    const bool for_glint = request.goal == Goal::kGlint;
    if (for_glint || !outlook.follows_log())
      truths[k] = outlook.with_sea(truths[k], for_glint || k % 2 == 0);
    scenarios[k] = outlook.scenario(truths[k], seed, k);
  });
  return scenarios;
}

std::vector<Rehearsal> rehearse_all(const Outlook& outlook, const PlanRequest& request,
                                    const std::vector<Scenario>& scenarios,
                                    const std::vector<int>& slots) {
  std::vector<Rehearsal> rehearsals(scenarios.size());
  parallel_for(static_cast<int>(scenarios.size()), request.threads, [&](int k, int) {
    rehearsals[k] = rehearse(outlook, scenarios[k], slots, request.goal == Goal::kGlint);
  });
  return rehearsals;
}

SlotChoice best_slots(const Outlook& outlook, const PlanRequest& request,
                      const std::vector<int>& even, int count) {
  const std::vector<Scenario> scenarios =
      scenarios_of(outlook, request, kSearchScenarios, kSearchSeed);
  const SlotCosts costs(outlook, request.goal, scenarios,
                        rehearse_all(outlook, request, scenarios, even), even, request.threads);
  return improve_slots(costs, count, even);
}

std::vector<std::string> warnings_of(const Knowledge& knowledge, const PlanRequest& request,
                                     const Plan& plan) {
  const Forecast& forecast = plan.forecast;
  const double day_hours = knowledge.target.planet.spin_period_hours.value();
  std::vector<std::string> warnings;
  if (plan.evenly_spaced)
    warnings.emplace_back(
        "no plan is expected to beat even spacing, so these visits are evenly spaced");
  if (request.noise_from_log && request.setup.inner_working_angle_mas == 0)
    warnings.emplace_back("no working angle was given, so the planet is taken as always in view");
  if (!knowledge.fit) {
    warnings.emplace_back(
        "no data show this planet's pattern yet, so the forecast assumes land like Earth's");
  }
  if (knowledge.knows_rate && 24 * request.visit_days < day_hours) {
    warnings.push_back("a visit is shorter than the planet's day of " + show(day_hours, 3) +
                       " h, and so tells little");
  }
  if (forecast.turn_count_probability.value_or(1) < kSafeCountProbability)
    warnings.emplace_back(
        "the count of turns between visits may well be lost; longer visits help most");
  if (forecast.constrained_probability.value_or(1) < kLikelyConstrained)
    warnings.emplace_back("these visits are unlikely to constrain the axis");
  if (forecast.glint_log_bayes_factor.value_or(HUGE_VAL) < kDetection)
    warnings.emplace_back("these visits are unlikely to show a sea, even if there is one");
  return warnings;
}

// Chooses among the slots, and keeps even spacing unless the choice does better in fresh scenarios.
std::vector<int> choose(const Outlook& outlook, const PlanRequest& request, int count, Plan& plan) {
  const std::vector<int> even = even_slots(count, request.visits);
  const SlotChoice choice = best_slots(outlook, request, even, count);
  const std::vector<Scenario> scenarios =
      scenarios_of(outlook, request, kForecastScenarios, kForecastSeed);
  const std::vector<Rehearsal> of_even = rehearse_all(outlook, request, scenarios, even),
                               of_choice =
                                   choice.slots == even
                                       ? of_even
                                       : rehearse_all(outlook, request, scenarios, choice.slots);
  plan.converged = choice.converged;
  plan.evenly_spaced = loss_of(request.goal, of_choice) >= loss_of(request.goal, of_even);
  plan.even_spacing = forecast_of(outlook, request.goal, of_even);
  plan.forecast = forecast_of(outlook, request.goal, plan.evenly_spaced ? of_even : of_choice);
  return plan.evenly_spaced ? even : choice.slots;
}

}  // namespace

void check_plan_request(const Target& target, const PlanRequest& request) {
  check_range("visits", request.visits, 1, kMaxPlannedVisits);
  check_range("visit_days", request.visit_days, 1e-3, kMaxDaysFromEpoch);
  if (request.cloud_cover) check_range("cloud_cover", *request.cloud_cover, 0, 1);
  for (const auto& [start, end] : request.windows) {
    const std::string which = "from " + show(start, 12) + " to " + show(end, 12);
    if (!(end > start)) throw InvalidInput("window", which + " does not end after it starts");
    if (std::max(target.epoch - start, end - target.epoch) > kMaxDaysFromEpoch) {
      throw InvalidInput("window", which + " is over " + show(kMaxDaysFromEpoch) +
                                       " days from the target's epoch, Julian date " +
                                       show(target.epoch, 12));
    }
  }
  if (target.geometry != Geometry::kOrbit) {
    throw InvalidInput("geometry", "is not \"orbit\", so there is no orbit to plan along");
  }
  if (target.flux_unit == FluxUnit::kRelative) {
    throw InvalidInput("flux_unit", "is \"relative\", but a plan needs the planet's brightness");
  }
  if (request.goal != Goal::kAxis) return;
  if (target.planet.axis) {
    throw InvalidInput("goal", "is the axis, but the target file holds that fixed");
  }
  const double hours = target.planet.spin_period_hours.value_or(0);
  if (hours * kFewestTurnsPerOrbit > 24 * target.orbit.period_days) {
    throw InvalidInput("goal",
                       "is the axis, but no visits can find that: the planet is tidally "
                       "locked or nearly so");
  }
}

Plan plan_visits(const Target& target, const std::vector<Exposure>& exposures,
                 const PlanRequest& request) {
  check_plan_request(target, request);
  const std::vector<Interval> windows = open_windows(target, exposures, request.windows);
  const Knowledge knowledge = knowledge_of(target, exposures, request.threads);
  const Instrument instrument =
      request.noise_from_log
          ? logged_instrument(knowledge.target, knowledge.series, knowledge.log, request.setup)
          : telescope_instrument(target, request.setup);
  const Sensitivity sensitivity(knowledge.target, instrument);
  if (request.visit_days * 86400 < instrument.setup.exposure_s * (1 - 1e-3)) {
    throw InvalidInput("visit_days", "is shorter than one exposure");
  }
  const std::vector<Interval> slots = slots_of(sensitivity, windows, request);
  std::vector<Blocks> blocks;
  for (const Interval& slot : slots) {
    if (blocks.emplace_back(sensitivity.observe(slot)).list.empty())
      throw InvalidInput("visit_days",
                         "leaves no time for exposures after the telescope's overheads");
  }
  std::optional<Inference> assumed;
  if (!knowledge.fit)
    assumed = fitted_in_clear_view(usual_planet(target, request.cloud_cover), target.bands, 1,
                                   request.threads);
  const Outlook outlook = assumed ? Outlook(knowledge.target, *assumed, knowledge.log, blocks)
                                  : Outlook(knowledge.target, knowledge.fit.value(), blocks);
  Plan plan;
  for (const int slot : choose(outlook, request, static_cast<int>(slots.size()), plan)) {
    // Rounding must not make neighbours overlap.
    const double free = plan.visits.empty() ? -HUGE_VAL : plan.visits.back().high;
    plan.visits.push_back(
        {std::max(free, target.epoch + slots[slot].low), target.epoch + slots[slot].high});
  }
  plan.warnings = warnings_of(knowledge, request, plan);
  return plan;
}

}  // namespace palemap
