#pragma once

#include <functional>

#include "palemap/daemon/pipeline/stream.h"
#include "palemap/v1/service.pb.h"

// A visit that has been reduced again is staged a batch at a time, and then swapped in. Each of
// these puts its changes into the transaction, which the caller commits.
namespace palemap::daemon {

// Throws Refused if earlier batches are missing, and InvalidInput for a first one in a wrong unit.
v1::SendReply stage(Transaction& transaction, Stream& stream, const v1::StageRequest& request);

// Throws Refused unless every batch is there.
v1::SendReply replace(Transaction& transaction, Stream& stream, const v1::ReplaceRequest& request);

// Returns whether there was any to drop.
bool drop_stages(Transaction& transaction, Stream& stream,
                 const std::function<bool(const v1::StoredStage&)>& is_dropped);

}  // namespace palemap::daemon
