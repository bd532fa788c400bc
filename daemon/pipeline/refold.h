#pragma once

#include "palemap/daemon/pipeline/stream.h"
#include "palemap/v1/service.pb.h"

// Everything that folds the stored exposures again. They are the truth; the stacks only follow.
// Each change goes into one transaction, so a crash leaves the old stacks or the new.
namespace palemap::daemon {

// Rebuilds the stacks with stream.target, and puts them and the progress.
void refold(Transaction& transaction, Stream& stream);

// Replaces the settings. Throws Refused if a stored exposure cannot be read with the new ones.
void correct(Transaction& transaction, Stream& stream, const Target& corrected);

// Sets the span's exposures aside under the next retraction's number. Throws Refused for a span
// that makes no sense.
v1::RetractReply retract(Transaction& transaction, Stream& stream,
                         const v1::RetractRequest& request);

// What retract() would take.
v1::RetractReply preview_retraction(const Snapshot& snapshot, const Stream& stream,
                                    const v1::RetractRequest& request);

v1::Verification verify(const Snapshot& snapshot, const Stream& stream);

}  // namespace palemap::daemon
