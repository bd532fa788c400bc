#pragma once

#include <optional>

#include "palemap/core/estimation/estimator.h"
#include "palemap/daemon/pipeline/stream.h"

// From a snapshot to an estimate. Nothing here writes or locks.
namespace palemap::daemon {

// Whether the revision deserves a new search for the spin period, which takes seconds. One that
// covers every exposure does whenever they have changed, so the final result is that of
// `palemap solve`. Others wait for the data to grow, and longer when more revisions are waiting.
bool needs_search(const Stream& stream, const DueRevision& due, std::uint64_t exposures,
                  bool backlog);

// Searches the revision's `count` exposures. The result goes into stream.progress and
// stream.target, and the stacks folded with it are returned.
Stacks search_again(const Snapshot& snapshot, Stream& stream, const DueRevision& due,
                    std::uint64_t count, const SolveOptions& options);

// `warm_revision` is the stored revision to start from, or 0.
Estimate update(Estimator& estimator, const Snapshot& snapshot, const Stream& stream,
                const DueRevision& due, const Stacks& stacks, std::uint32_t warm_revision,
                const SolveOptions& options);

// The cells that the revision is made from.
Stacks stacks_for(const Snapshot& snapshot, const Stream& stream, const DueRevision& due);

// Names the exposures behind those cells.
v1::StoredSelection selection_of(const Stream& stream, const DueRevision& due,
                                 const Stacks& stacks);

std::uint64_t count_exposures(const Stacks& stacks);

}  // namespace palemap::daemon
