#pragma once

#include "palemap/daemon/pipeline/stream.h"
#include "palemap/v1/service.pb.h"

namespace palemap::daemon {

// Reads all that the target holds, and compares it with the counts and the stacks.
v1::Verification verify(const Snapshot& snapshot, const Stream& stream);

// Whether all else can be read, so that folding again would mend the target.
bool only_stacks_are_wrong(const Snapshot& snapshot, const Stream& stream);

}  // namespace palemap::daemon
