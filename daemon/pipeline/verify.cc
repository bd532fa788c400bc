#include "palemap/daemon/pipeline/verify.h"

#include <algorithm>
#include <cmath>

#include "palemap/daemon/pipeline/refold.h"
#include "palemap/daemon/pipeline/retractions.h"

namespace palemap::daemon {
namespace {

constexpr int kMaxCellsListed = 10;

// Sums that were taken in another order differ by rounding, in proportion to their terms.
bool agree(const Cell& a, const Cell& b, double phase_days) {
  const auto near = [](double x, double y, double scale) {
    return x == y || std::abs(x - y) <= 1e-9 * scale;
  };
  const auto near_direction = [&](double x, double y) { return near(x, y, a.weight); };
  const auto near_band = [&](const BandSums& x, const BandSums& y) {
    const double albedo_scale = std::sqrt(x.weight * x.albedo_squared);
    return x.count == y.count && near(x.weight, y.weight, x.weight) &&
           near(x.albedo, y.albedo, albedo_scale) &&
           near(x.albedo_squared, y.albedo_squared, x.albedo_squared) &&
           near(x.highest_floor, y.highest_floor, 1 + std::abs(x.highest_floor)) &&
           near(x.lowest_ceiling, y.lowest_ceiling, 1 + std::abs(x.lowest_ceiling));
  };
  return a.exposures == b.exposures && near(a.weight, b.weight, a.weight) &&
         near(a.days, b.days, a.weight * phase_days) &&
         near(a.days_squared, b.days_squared, a.weight * phase_days * phase_days) &&
         near(a.turns, b.turns, a.weight) && near(a.turns_squared, b.turns_squared, a.weight) &&
         std::ranges::equal(a.to_star, b.to_star, near_direction) &&
         std::ranges::equal(a.to_observer, b.to_observer, near_direction) &&
         std::ranges::equal(a.bands, b.bands, near_band);
}

void compare(const Target& target, const Stacks& stored, const Stacks& expected,
             v1::Verification& result) {
  int wrong = 0;
  const auto report = [&](const CellKey& key, const char* problem) {
    if (++wrong > kMaxCellsListed) return;
    const char* part = key.part == Part::kWindow         ? "in"
                       : key.part == Part::kBeforeWindow ? "before"
                                                         : "after";
    result.add_problems("the cell of spin bin " + std::to_string(key.spin_bin) + ", " + part +
                        " the window of phase " + std::to_string(key.phase) + ", " + problem);
  };
  const double phase_days = target.orbit.period_days / target.stack.orbit_bins;
  for (const auto& [key, cell] : expected) {
    const auto found = stored.find(key);
    if (found == stored.end()) {
      report(key, "is missing");
    } else if (!agree(cell, found->second, phase_days)) {
      report(key, "differs from its exposures");
    }
  }
  for (const auto& [key, cell] : stored) {
    if (!expected.contains(key)) report(key, "has no exposures behind it");
  }
  if (wrong > kMaxCellsListed) {
    result.add_problems(std::to_string(wrong - kMaxCellsListed) + " more cells are wrong");
  }
}

// Throws unless every exposure and revision can be read. Returns what the stacks should be.
Stacks read_everything(const Snapshot& snapshot, const Stream& stream) {
  const std::string& name = stream.target.name;
  const v1::StoredProgress& progress = stream.progress;
  Stacks folded = fold_stored(snapshot, stream);
  std::uint64_t retracted = 0;
  snapshot.visit_retractions(name, [&](const v1::StoredRetraction& retraction) {
    const Shelf aside{name, Shelf::kRetracted, retraction.description().number()};
    retracted += count_shelf(snapshot, aside).exposures();
    return true;
  });
  check_count(name, retracted, progress.retracted());
  for (auto revision = progress.pruned_revisions() + 1; revision <= progress.revision();
       ++revision) {
    if (!snapshot.estimate(name, revision) || !snapshot.summary(name, revision)) {
      throw StoreError("revision " + std::to_string(revision) + " is missing");
    }
  }
  return folded;
}

}  // namespace

v1::Verification verify(const Snapshot& snapshot, const Stream& stream) {
  v1::Verification result;
  result.set_target(stream.target.name);
  result.set_exposures(stream.progress.exposures());
  result.set_revisions(stream.progress.revision() - stream.progress.pruned_revisions());
  try {
    const Stacks folded = read_everything(snapshot, stream);
    result.set_cells(folded.size());
    compare(stream.target, snapshot.stacks(stream.target.name), folded, result);
  } catch (const std::runtime_error& error) {
    result.add_problems(error.what());
  }
  return result;
}

bool only_stacks_are_wrong(const Snapshot& snapshot, const Stream& stream) {
  try {
    read_everything(snapshot, stream);
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace palemap::daemon
