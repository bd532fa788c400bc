#include "palemap/daemon/pipeline/revision.h"

#include <algorithm>
#include <cmath>

#include "palemap/core/limits.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

constexpr double kGrowthForSearch = 1.25;
constexpr double kGrowthForSearchInBacklog = 2;

// Reads the revision's exposures from the store, one at a time.
ExposureReader stored_exposures(const Snapshot& snapshot, const Target& target,
                                const DueRevision& due) {
  return [&](double begin, double end, const auto& visit) {
    begin = std::max(begin, target.epoch - kMaxDaysFromEpoch - 1);
    end = std::min(end, due.last_phase ? window_end(target, *due.last_phase)
                                       : target.epoch + kMaxDaysFromEpoch + 1);
    if (begin >= end) return;
    const auto show = [&](const ExposureId&, const v1::StoredExposure& record) {
      const double time = record.exposure().time();
      if (time >= begin && time < end) visit(from_proto(record.exposure()));
      return true;
    };
    snapshot.visit_exposures({target.name}, show, {time_ms(begin)}, ExposureId{time_ms(end) + 1});
  };
}

WarmStart warm_start(const v1::Fit& fit) {
  WarmStart warm;
  if (fit.has_obliquity_deg() && fit.has_theta_s_deg()) {
    warm.axis = Axis{fit.obliquity_deg(), fit.theta_s_deg()};
  }
  if (const auto land = fit.map().layers().find("land"); land != fit.map().layers().end()) {
    warm.land.assign(land->second.value().begin(), land->second.value().end());
  }
  return warm;
}

}  // namespace

bool needs_search(const Stream& stream, const DueRevision& due, std::uint64_t exposures,
                  bool backlog) {
  if (!stream.target.planet.spin_period_search_hours) return false;
  const v1::StoredProgress& progress = stream.progress;
  const std::uint64_t searched = progress.searched_exposures();
  if (searched == 0 || progress.late_bands_at() > progress.searched_at()) return true;
  if (!due.last_phase) return exposures != searched || progress.changes() != progress.searched_at();
  return static_cast<double>(exposures) >=
         (backlog ? kGrowthForSearchInBacklog : kGrowthForSearch) * static_cast<double>(searched);
}

Stacks search_again(const Snapshot& snapshot, Stream& stream, const DueRevision& due,
                    std::uint64_t count, const SolveOptions& options) {
  Target& target = stream.target;
  target.planet.spin_period_hours.reset();
  std::vector<Exposure> exposures;
  const ExposureReader read = stored_exposures(snapshot, target, due);
  read(-HUGE_VAL, HUGE_VAL, [&](const Exposure& exposure) { exposures.push_back(exposure); });
  check_count(target.name, exposures.size(), count);
  const SpinSearch search = search_spin_period(target, exposures, options);
  target.planet.spin_period_hours = search.period_hours;
  *stream.progress.mutable_spin_search() = to_proto(search);
  stream.progress.set_searched_exposures(exposures.size());
  stream.progress.set_searched_at(stream.progress.changes());
  return fold_all(target, exposures);
}

Estimate update(Estimator& estimator, const Snapshot& snapshot, const Stream& stream,
                const DueRevision& due, const Stacks& stacks, std::uint32_t warm_revision,
                const SolveOptions& options) {
  const Target& target = stream.target;
  WarmStart warm;
  if (const auto last = snapshot.estimate(target.name, warm_revision)) {
    warm = warm_start(last->bvls());
    // After a correction the old map may not even have this grid.
    const v1::MapSettings& grid = last->settings().map();
    if (grid.sectors() != target.map.sectors || grid.rings() != target.map.rings) warm.land.clear();
  }
  std::optional<SpinSearch> search;
  if (stream.progress.has_spin_search()) search = from_proto(stream.progress.spin_search());
  const ExposureReader read = stored_exposures(snapshot, target, due);
  // Any other revision searches afresh, so a flush gives just what `palemap solve` does.
  SolveOptions own = options;
  own.follow_posterior = due.new_phase;
  return estimator.update(target, stacks, read, own, warm, search);
}

Stacks stacks_for(const Snapshot& snapshot, const Stream& stream, const DueRevision& due) {
  Stacks stacks = snapshot.stacks(stream.target.name);
  check_count(stream.target.name, count_exposures(stacks), stream.progress.exposures());
  if (const auto end = due.end()) stacks.erase(stacks.lower_bound(*end), stacks.end());
  return stacks;
}

v1::StoredSelection selection_of(const Stream& stream, const DueRevision& due,
                                 const Stacks& stacks) {
  v1::StoredSelection selection;
  selection.set_changes(stream.progress.changes());
  if (due.last_phase) selection.set_end_time(window_end(stream.target, *due.last_phase));
  selection.set_exposures(count_exposures(stacks));
  return selection;
}

std::uint64_t count_exposures(const Stacks& stacks) {
  std::uint64_t count = 0;
  for (const auto& [key, cell] : stacks) count += cell.exposures;
  return count;
}

}  // namespace palemap::daemon
