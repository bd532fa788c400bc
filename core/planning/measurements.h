#pragma once

#include <vector>

#include "palemap/core/planning/goal.h"
#include "palemap/core/planning/information.h"
#include "palemap/core/planning/scenarios.h"
#include "palemap/core/planning/signal.h"

// What stretches of exposures measure of one scenario's planet, as rows for information.h.
namespace palemap {

// The first fields, one for each order and colour, are about the axis. Their parameters are its
// angles from the scenario's towards greater ζ and across that, in radians, and the spin rate in
// turns a day.
inline constexpr int kAxisFields = 3 * kPlannedOrders;

// The rest, one for each order, have rows only when the goal is glint. Their parameters are its
// strength as a share of an Earth-like sea's, and two things that can pass for it: forward
// scattering by clouds and a brighter crescent, each in standard deviations of its prior.
inline constexpr int kPlannedFields = kAxisFields + kPlannedOrders;

struct Measurement {
  std::array<std::vector<KernelRow>, kPlannedFields> rows;
  double phase_precision = 0;  // 1/σ² of the spin's phase, in turns.
};

// The power that each stretch sees of a field of unit variance.
std::vector<OrderPower> order_powers(const Scenario& scenario,
                                     const std::vector<ObservedStretch>& stretches);

// One for each stretch. Only measurements from the same call may be combined.
std::vector<Measurement> measure(const Scenario& scenario, const PlanetSignal& signal, Goal goal,
                                 const std::vector<ObservedStretch>& stretches);

}  // namespace palemap
