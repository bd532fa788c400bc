#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "palemap/core/target.h"
#include "palemap/daemon/store/records.h"

// Which revisions a target is owed. All of it follows from the store, so a restart loses nothing.
namespace palemap::daemon {

// A target as one snapshot has it.
struct Stream {
  Target target;  // As it is folded: with the spin period, once a search has found it.
  v1::StoredProgress progress;
};

// Throws Refused for a target that is not registered.
Stream load_stream(const Snapshot& snapshot, const std::string& name);
[[noreturn]] void refuse_unknown_target(const std::string& name);

// Moves observation time for an exposure that has arrived.
void observe(Stream& stream, double time);

// The last phase whose window has ended by `time`.
std::int32_t last_phase_ended(const Target& target, double time);

// Whether an exposure falls in a span that a revision covers, or that an owed one will.
bool is_late(const Stream& stream, double time, const CellKey& key);

// The last phase that holds exposures and has ended by `time`.
std::optional<std::int32_t> last_phase_held(const Target& target, const Stacks& stacks,
                                            double time);

// Carries the marks of completed and revised phases over to new stacks, by their times.
void move_marks(const Target& before, Stream& stream, const Stacks& stacks);

struct DueRevision {
  std::string cause;
  std::optional<std::int32_t> last_phase;  // Absent: it covers every exposure.
  bool new_phase = false;

  // The revision is made from the cells that sort before this.
  std::optional<CellKey> end() const;
};

// A revision over the same span as the latest.
DueRevision repeat_span(const v1::StoredProgress& progress, std::string cause);

// In the order in which they are to be made.
std::vector<DueRevision> due_revisions(const Snapshot& snapshot, const v1::Target& settings,
                                       const v1::StoredProgress& progress);

double unix_seconds();

}  // namespace palemap::daemon
