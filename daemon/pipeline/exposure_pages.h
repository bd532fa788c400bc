#pragma once

#include <cstdint>
#include <optional>

#include "palemap/daemon/pipeline/stream.h"
#include "palemap/v1/service.pb.h"

namespace palemap::daemon {

// The page at the request's cursor, or else the first: of the exposures behind a revision that
// exists, or of all that are stored. The last page throws unless every one has been read: Refused
// if some have been pruned, and otherwise StoreError.
v1::ExposuresReply exposure_page(const Snapshot& snapshot, const v1::ExposuresRequest& request,
                                 std::optional<std::uint32_t> revision);

}  // namespace palemap::daemon
