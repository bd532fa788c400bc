#pragma once

#include <optional>
#include <string>
#include <vector>

#include "palemap/core/exposure.h"
#include "palemap/core/planning/goal.h"
#include "palemap/core/simulation/simulation.h"

// Chooses when to observe next. docs/missions.md describes the method.
namespace palemap {

inline constexpr int kMaxPlannedVisits = 200;

struct PlanRequest {
  int visits = 1;
  double visit_days = 1;
  // Julian dates. By default, one orbit from the end of the log, or from the epoch with no log.
  // Time before the end of the log is never used.
  std::vector<Interval> windows;
  Goal goal = Goal::kAxis;
  std::optional<double> cloud_cover;  // To assume; see usual_planet.
  Simulation setup;                   // See Instrument.
  bool noise_from_log = false;
  int threads = 1;  // Changes the time taken, never the plan.
};

struct Plan {
  std::vector<Interval> visits;  // Julian dates, in order.
  Forecast forecast;
  Forecast even_spacing;       // With as many visits, spread evenly over the same times.
  bool evenly_spaced = false;  // No plan was expected to beat that, so the visits are those.
  // Whether the search ended because no visit could be moved with profit, and not at its limit.
  bool converged = false;
  std::vector<std::string> warnings;
};

// Throws InvalidInput for a request that cannot be met whatever the log holds.
void check_plan_request(const Target& target, const PlanRequest& request);

// There may be no exposures. The same input gives the same plan. Throws
// InvalidInput, also for a planet that cannot be seen and for more visits than fit.
Plan plan_visits(const Target& target, const std::vector<Exposure>& exposures,
                 const PlanRequest& request);

}  // namespace palemap
