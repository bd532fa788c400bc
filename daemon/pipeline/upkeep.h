#pragma once

#include <cstdint>

#include "palemap/daemon/pipeline/stream.h"
#include "palemap/v1/service.pb.h"

// Undoing a retraction, and pruning. Each puts its changes and the progress into the transaction,
// which the caller commits.
namespace palemap::daemon {

// Ingests what the retraction set aside. What is refused stays aside. Throws Refused for a number
// that no retraction has had.
v1::UndoReply undo_retraction(Transaction& transaction, Stream& stream, std::uint32_t retraction);

// Throws Refused if it would leave no revision.
v1::PruneReply prune(Transaction& transaction, Stream& stream, const v1::PruneRequest& request);

}  // namespace palemap::daemon
