#include "palemap/daemon/pipeline/stream.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include "palemap/core/limits.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

// How far, in phases, one exposure may move observation time with no other to bear it out.
constexpr double kTrustedLeap = 2;

const char* cause_of_change(const v1::StoredProgress& progress) {
  if (progress.settings_at() > progress.revised_at()) return "target_changed";
  if (progress.replacement_at() > progress.revised_at()) return "replacement";
  if (progress.retraction_at() > progress.revised_at()) return "retraction";
  if (progress.late_data_at() > progress.revised_at()) return "late_data";
  return nullptr;
}

}  // namespace

void refuse_unknown_target(const std::string& name) {
  const std::string shown =
      std::ssize(name) <= kMaxNameBytes ? in_quotes(name) : "with a long name";
  throw Refused(v1::Error::UNKNOWN_TARGET,
                "unknown target " + shown +
                    "; `palemap status` lists the targets, and `palemap replay` registers one");
}

Stream load_stream(const Snapshot& snapshot, const std::string& name) {
  const auto settings = snapshot.settings(name);
  if (!settings) refuse_unknown_target(name);
  Stream stream{from_proto(*settings), snapshot.progress(name)};
  if (const v1::SpinSearch& search = stream.progress.spin_search(); search.has_period_hours()) {
    stream.target.planet.spin_period_hours = search.period_hours();
  }
  return stream;
}

// The clock follows arrivals, backwards too, instead of keeping the greatest time seen. After a
// timestamp far ahead, the next sound exposure thus brings it back.
void observe(Stream& stream, double time) {
  v1::StoredProgress& progress = stream.progress;
  if (progress.has_last_arrival()) {
    const double leap_days =
        kTrustedLeap * stream.target.orbit.period_days / stream.target.stack.orbit_bins;
    const double before = progress.last_arrival();
    progress.set_observation_time(time - before <= leap_days ? time : before);
  }
  progress.set_last_arrival(time);
}

std::int32_t last_phase_ended(const Target& target, double time) {
  const CellKey key = cell_key(target, time);
  return key.part == Part::kAfterWindow ? key.phase : key.phase - 1;
}

bool is_late(const Stream& stream, double time, const CellKey& key) {
  const v1::StoredProgress& progress = stream.progress;
  return (progress.has_flushed_time() && time <= progress.flushed_time()) ||
         (progress.has_complete_phase() &&
          key < CellKey{progress.complete_phase(), Part::kAfterWindow, 0});
}

std::optional<std::int32_t> last_phase_held(const Target& target, const Stacks& stacks,
                                            double time) {
  const auto held = std::find_if(stacks.rbegin(), stacks.rend(), [&](const auto& entry) {
    return entry.first.part != Part::kAfterWindow && window_end(target, entry.first.phase) <= time;
  });
  if (held == stacks.rend()) return {};
  return held->first.phase;
}

void move_marks(const Target& before, Stream& stream, const Stacks& stacks) {
  v1::StoredProgress& progress = stream.progress;
  double completed = progress.has_observation_time() ? progress.observation_time() : -HUGE_VAL;
  if (progress.has_complete_phase()) {
    completed = std::max(completed, window_end(before, progress.complete_phase()));
  }
  double revised = -HUGE_VAL;
  if (progress.has_revised_phase()) {
    const bool caught_up = progress.revised_phase() == progress.complete_phase();
    revised = caught_up ? completed : window_end(before, progress.revised_phase());
  }
  progress.clear_complete_phase();
  progress.clear_revised_phase();
  if (const auto phase = last_phase_held(stream.target, stacks, completed)) {
    progress.set_complete_phase(*phase);
  }
  if (const auto phase = last_phase_held(stream.target, stacks, revised)) {
    progress.set_revised_phase(*phase);
  }
}

std::optional<CellKey> DueRevision::end() const {
  if (!last_phase) return {};
  return CellKey{*last_phase, Part::kAfterWindow, 0};
}

DueRevision repeat_span(const v1::StoredProgress& progress, std::string cause) {
  DueRevision revision{.cause = std::move(cause)};
  if (!progress.covers_all() && progress.has_revised_phase()) {
    revision.last_phase = progress.revised_phase();
  }
  return revision;
}

std::vector<DueRevision> due_revisions(const Snapshot& snapshot, const v1::Target& settings,
                                       const v1::StoredProgress& progress) {
  std::vector<DueRevision> due;
  if (progress.has_complete_phase()) {
    std::optional<std::int32_t> after;
    if (progress.has_revised_phase()) after = progress.revised_phase();
    for (const std::int32_t phase :
         snapshot.phases(settings.name(), after, progress.complete_phase())) {
      due.push_back({.cause = "phase", .last_phase = phase, .new_phase = true});
    }
    // Decades of such data lie a night or two to a phase, and each solve takes in all the nights.
    if (settings.geometry() == "vectors" && !due.empty()) due = {due.back()};
  }
  // A phase's revision takes in every change before it, so a change needs its own only without one.
  const char* change = due.empty() && progress.revision() > 0 ? cause_of_change(progress) : nullptr;
  if (progress.flush_at() > progress.covered_at()) {
    due.push_back({.cause = change && progress.covers_all() ? change : "flush"});
  } else if (change) {
    due.push_back(repeat_span(progress, change));
  }
  return due;
}

double unix_seconds() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace palemap::daemon
