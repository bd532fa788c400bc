#pragma once

#include "palemap/daemon/pipeline/stream.h"
#include "palemap/v1/service.pb.h"

namespace palemap::daemon {

// Puts a batch's new exposures and bands, their cells and the stream's progress into the
// transaction, which the caller commits if any was accepted. Throws InvalidInput for a first batch
// in a wrong unit.
v1::SendReply ingest(Transaction& transaction, Stream& stream, const v1::SendRequest& request);

// Folds an exposure into its cell, or the bands that it has gained over the record `before`, and
// moves the stream's counts and marks. The caller has already counted the change.
void admit(Stream& stream, const ExposureId& id, const Exposure& exposure,
           const v1::StoredExposure* before, const CellKey& key, Cell& cell);

}  // namespace palemap::daemon
