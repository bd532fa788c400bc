#include "palemap/core/planning/plan.h"

#include "palemap/core/checks.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"
#include "palemap/core/planning/slot_search.h"
#include "palemap/core/planning/slots.h"

namespace palemap {
namespace {

constexpr double kUsualSlots = 90;
// The forecast takes each visit's weather as new, so where there is room the slots stand apart.
constexpr double kDaysBetweenSlots = 3;
constexpr int kSlotsPerVisit = 3;
constexpr double kSamplesPerTurn = 24;
constexpr double kSafeCountProbability = 0.9;
// Beyond this the posterior of the axis has several peaks, and a Gaussian describes it badly.
constexpr double kGaussianAxisDeg = 15;
constexpr double kSeaLogBayesFactor = 5;

Knowledge knowledge_of(const Target& target, const std::vector<Exposure>& exposures,
                       const Estimate& estimate) {
  Knowledge knowledge{target, estimate};
  Planet& planet = knowledge.target.planet;
  if (!planet.radius_earth) planet.radius_earth = estimate.radius_earth;
  if (exposures.empty()) return knowledge;
  const std::optional<KnownRate> rate = known_rate(target, estimate);
  const double turn_days =
      rate ? 1 / rate->per_day : planet.spin_period_search_hours.value().low / 24;
  extend_series(knowledge.target, reader_of(exposures), {-HUGE_VAL, HUGE_VAL},
                {.bin_days = turn_days / kSamplesPerTurn, .left_out = estimate.outliers},
                knowledge.series);
  knowledge.log = cut_into_stretches(knowledge.series, target.orbit.period_days);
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

std::vector<std::string> warnings_of(const Knowledge& knowledge, const PlanRequest& request,
                                     const Forecast& forecast) {
  const Target& target = knowledge.target;
  const Orbit& orbit = target.orbit;
  const std::optional<KnownRate> rate = known_rate(target, knowledge.estimate);
  std::vector<std::string> warnings;
  if (request.noise_from_log && request.setup.inner_working_angle_mas == 0) {
    warnings.emplace_back("no working angle was given, so the planet is taken as always in view");
  }
  if (knowledge.log.empty() || !rate) {
    warnings.emplace_back(
        "no data show this planet's spin yet, so the forecast assumes land like Earth's");
  }
  if (rate && request.visit_days * rate->per_day < 1) {
    warnings.push_back("a visit is shorter than the planet's day of " +
                       show(24 / rate->per_day, 3) + " h, and so tells little");
  }
  if (forecast.turn_count_probability.value_or(1) < kSafeCountProbability) {
    warnings.emplace_back(
        "the count of turns between visits may well be lost, and the forecast holds only if it is "
        "not; longer visits help most");
  }
  if (forecast.axis_error_deg > kGaussianAxisDeg) {
    warnings.emplace_back(
        "these visits are unlikely to constrain the axis, and the forecast is rough");
  }
  if (forecast.glint_log_bayes_factor.value_or(HUGE_VAL) < kSeaLogBayesFactor) {
    warnings.emplace_back("these visits are unlikely to show a sea, even if there is one");
  }
  if (!orbit.samples.empty() || orbit.inclination_error_deg + orbit.eccentricity_error +
                                        orbit.periastron_error_deg + orbit.period_error_days +
                                        orbit.periastron_time_error_days >
                                    0) {
    warnings.emplace_back(
        "the plan serves all the likely orbits, but the forecast leaves out the error that the "
        "orbit itself adds");
  }
  return warnings;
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
                 const Estimate& estimate, const PlanRequest& request) {
  check_plan_request(target, request);
  const Knowledge knowledge = knowledge_of(target, exposures, estimate);
  const Instrument instrument =
      request.noise_from_log ? logged_instrument(knowledge.target, knowledge.log, request.setup)
                             : telescope_instrument(target, request.setup);
  const Sensitivity sensitivity(knowledge.target, instrument);
  if (request.visit_days * 86400 < instrument.setup.exposure_s * (1 - 1e-3)) {
    throw InvalidInput("visit_days", "is shorter than one exposure");
  }
  const std::vector<Interval> slots =
      slots_of(sensitivity, open_windows(target, exposures, request.windows), request);
  const Forecaster forecaster(knowledge, instrument, assumed_signal(target, request.cloud_cover),
                              request.goal, slots);
  const int count = static_cast<int>(slots.size());
  const std::vector<int> even = even_slots(count, request.visits);
  const SlotChoice choice = improve_slots(forecaster, count, even);

  Plan plan{.forecast = forecaster.forecast(choice.slots),
            .even_spacing = forecaster.forecast(even),
            .converged = choice.converged};
  for (const int slot : choice.slots) {
    // Rounding must not make neighbours overlap.
    const double free = plan.visits.empty() ? -HUGE_VAL : plan.visits.back().high;
    plan.visits.push_back(
        {std::max(free, target.epoch + slots[slot].low), target.epoch + slots[slot].high});
  }
  plan.warnings = warnings_of(knowledge, request, plan.forecast);
  return plan;
}

}  // namespace palemap
