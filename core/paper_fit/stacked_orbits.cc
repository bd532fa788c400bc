#include "palemap/core/paper_fit/stacked_orbits.h"

#include <cmath>
#include <map>

#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// Moves a mean and its error to take in one more value. A value that is NaN was not measured.
void average_in(double value, double value_error, double& mean, double& error) {
  if (std::isnan(value)) return;
  const double share = std::isnan(mean) ? 1 : 1 / (1 + square(value_error / error));
  mean = std::isnan(mean) ? value : std::lerp(mean, value, share);
  error = value_error * std::sqrt(share);
}

void add_epoch(const Epoch& epoch, double time, Epoch& stack) {
  for (std::size_t band = 0; band < epoch.albedo.size(); ++band) {
    average_in(epoch.albedo[band], epoch.albedo_error[band], stack.albedo[band],
               stack.albedo_error[band]);
  }
  average_in(epoch.land, epoch.land_error, stack.land, stack.land_error);
  const double share = square(stack.land_error / epoch.land_error);
  stack.time = std::lerp(stack.time, time, share);
  stack.spin_phase += share * std::remainder(epoch.spin_phase - stack.spin_phase, 1.0);
}

}  // namespace

std::vector<Epoch> stacked_orbits(const Target& target, const std::vector<Epoch>& epochs) {
  std::map<std::pair<int, int>, Epoch> stacks;
  for (const Epoch& epoch : epochs) {
    if (epoch.areas.empty()) continue;
    const double time = epoch.time - epoch.orbit * target.orbit.period_days;
    const auto [entry, is_first] = stacks.try_emplace({epoch.orbit_bin, epoch.spin_bin}, epoch);
    if (is_first) {
      entry->second.orbit = 0;
      entry->second.time = time;
    } else {
      add_epoch(epoch, time, entry->second);
    }
  }
  std::vector<Epoch> result;
  result.reserve(stacks.size());
  for (auto& [bins, stack] : stacks) result.push_back(std::move(stack));
  return result;
}

}  // namespace palemap
