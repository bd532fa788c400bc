#pragma once

#include "palemap/daemon/pipeline/stream.h"
#include "palemap/v1/service.pb.h"

namespace palemap::daemon {

// Puts the deletions and the progress into the transaction, which the caller commits. Throws
// Refused if it would leave no revision.
v1::PruneReply prune(Transaction& transaction, Stream& stream, const v1::PruneRequest& request);

}  // namespace palemap::daemon
