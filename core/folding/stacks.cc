#include "palemap/core/folding/stacks.h"

#include "palemap/core/folding/albedo.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

double phase_days(const Target& target) {
  return target.orbit.period_days / target.stack.orbit_bins;
}

// The time between the start of a phase and its window, and between the window and its end.
double margin_days(const Target& target) {
  return std::max(0.0, (phase_days(target) - target.stack.window_days) / 2);
}

bool same_elements(const Orbit& a, const Orbit& b) {
  return a.period_days == b.period_days && a.semi_major_axis_au == b.semi_major_axis_au &&
         a.inclination_deg == b.inclination_deg && a.eccentricity == b.eccentricity &&
         a.periastron_deg == b.periastron_deg && a.periastron_time == b.periastron_time;
}

bool same_clock(const Clock& a, const Clock& b) {
  return a.at.value_or(TimeAt::kBody) == b.at.value_or(TimeAt::kBody) && a.scale == b.scale &&
         a.star == b.star;
}

}  // namespace

double phase_start(const Target& target, std::int32_t phase) {
  return target.epoch + phase * phase_days(target);
}

double window_end(const Target& target, std::int32_t phase) {
  return phase_start(target, phase + 1) - margin_days(target);
}

CellKey cell_key(const Target& target, double time) {
  auto phase = static_cast<std::int32_t>(std::floor((time - target.epoch) / phase_days(target)));
  // Rounding must not set a time apart from the boundaries that callers compare it with.
  if (time < phase_start(target, phase)) --phase;
  if (time >= phase_start(target, phase + 1)) ++phase;
  const Part part = time < phase_start(target, phase) + margin_days(target) ? Part::kBeforeWindow
                    : time < window_end(target, phase)                      ? Part::kWindow
                                                                            : Part::kAfterWindow;
  const int bins = target.stack.spin_bins;
  return {phase, part, std::min(static_cast<int>(bins * spin_phase(target, time)), bins - 1)};
}

void fold(const Target& target, const Exposure& exposure, Cell& cell) {
  cell.bands.resize(target.bands.size());
  ++cell.exposures;
  const ApparentAlbedos albedos(target, exposure);
  double weight = 0;
  for (std::size_t band = 0; band < cell.bands.size(); ++band) {
    const auto albedo = albedos[band];
    if (!albedo) continue;
    const double w = 1 / square(albedo->error);
    BandSums& sums = cell.bands[band];
    ++sums.count;
    sums.weight += w;
    sums.albedo += w * albedo->value;
    sums.albedo_squared += w * square(albedo->value);
    sums.highest_floor =
        std::max(sums.highest_floor, albedo->value - kOutlierSigmas * albedo->error);
    sums.lowest_ceiling =
        std::min(sums.lowest_ceiling, albedo->value + kOutlierSigmas * albedo->error);
    weight += w;
  }
  const double days = exposure.time - phase_start(target, cell_key(target, exposure.time).phase);
  const double turns = spin_phase(target, exposure.time);
  cell.weight += weight;
  cell.days += weight * days;
  cell.days_squared += weight * days * days;
  cell.turns += weight * turns;
  cell.turns_squared += weight * turns * turns;
  if (target.geometry != Geometry::kOrbit) {
    const Directions directions = view_of(target, exposure).directions;
    for (int k = 0; k < 3; ++k) {
      cell.to_star[k] += weight * directions.to_star[k];
      cell.to_observer[k] += weight * directions.to_observer[k];
    }
  }
}

void merge(const Cell& from, Cell& into) {
  into.exposures += from.exposures;
  into.weight += from.weight;
  into.days += from.days;
  into.days_squared += from.days_squared;
  into.turns += from.turns;
  into.turns_squared += from.turns_squared;
  for (int k = 0; k < 3; ++k) {
    into.to_star[k] += from.to_star[k];
    into.to_observer[k] += from.to_observer[k];
  }
  into.bands.resize(from.bands.size());
  for (std::size_t band = 0; band < from.bands.size(); ++band) {
    const BandSums& added = from.bands[band];
    BandSums& sums = into.bands[band];
    sums.count += added.count;
    sums.weight += added.weight;
    sums.albedo += added.albedo;
    sums.albedo_squared += added.albedo_squared;
    sums.highest_floor = std::max(sums.highest_floor, added.highest_floor);
    sums.lowest_ceiling = std::min(sums.lowest_ceiling, added.lowest_ceiling);
  }
}

Cell total(const Stacks& stacks) {
  Cell all;
  for (const auto& [key, cell] : stacks) merge(cell, all);
  return all;
}

PhaseTotals totals_by_phase(const Stacks& stacks) {
  std::map<std::int32_t, Cell> totals;
  for (const auto& [key, cell] : stacks) merge(cell, totals[key.phase]);
  return totals;
}

Stacks fold_all(const Target& target, const std::vector<Exposure>& exposures) {
  Stacks stacks;
  for (const Exposure& exposure : exposures) {
    fold(target, exposure, stacks[cell_key(target, exposure.time)]);
  }
  return stacks;
}

bool folds_alike(const Target& a, const Target& b) {
  return a.epoch == b.epoch && a.flux_unit == b.flux_unit && a.geometry == b.geometry &&
         a.planet.spin_period_hours == b.planet.spin_period_hours &&
         a.planet.radius_earth == b.planet.radius_earth && same_elements(a.orbit, b.orbit) &&
         same_clock(a.clock, b.clock) && a.stack == b.stack && a.bands == b.bands;
}

std::int32_t orbit_of(const Target& target, std::int32_t phase) {
  return static_cast<std::int32_t>(
      std::floor(static_cast<double>(phase) / target.stack.orbit_bins));
}

}  // namespace palemap
