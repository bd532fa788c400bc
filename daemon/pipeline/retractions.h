#pragma once

#include <cstdint>
#include <string>

#include "palemap/daemon/pipeline/stream.h"
#include "palemap/v1/service.pb.h"

// Setting exposures aside, and bringing them back. What takes a transaction puts its changes into
// it, and the caller commits.
namespace palemap::daemon {

// Sets the span's exposures aside under the next retraction's number. Throws Refused for a span
// that makes no sense.
v1::RetractReply retract(Transaction& transaction, Stream& stream,
                         const v1::RetractRequest& request);

// What retract() would take.
v1::RetractReply preview_retraction(const Snapshot& snapshot, const Stream& stream,
                                    const v1::RetractRequest& request);

// What is refused stays aside. Throws Refused for a number that no retraction has had.
v1::UndoReply undo_retraction(Transaction& transaction, Stream& stream, std::uint32_t number);

v1::RetractionsReply list_retractions(const Snapshot& snapshot, const std::string& name);

// The latest retraction that can be undone and is not itself the undoing of a replacement, or 0.
std::uint32_t next_to_undo(const Snapshot& snapshot, const std::string& name);

// The number, count and span of a retraction, from its exposures alone.
v1::Retraction count_shelf(const Snapshot& snapshot, const Shelf& shelf);

// Deletes every retraction for good. The caller puts the progress.
void forget_retracted(Transaction& transaction, Stream& stream);

// Throws Refused unless it is one short line.
void check_reason(const std::string& reason);

}  // namespace palemap::daemon
