#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "palemap/daemon/store/records.h"
#include "palemap/v1/service.pb.h"

// From the rows of a batch to the exposures that they make. Nothing here writes.
namespace palemap::daemon {

using Rows = google::protobuf::RepeatedPtrField<v1::Exposure>;

// An exposure that the batch makes, or adds bands to.
struct Arrival {
  ExposureId id;
  Exposure exposure;
  const v1::Exposure* message = nullptr;  // The same, while no other row has been merged into it.
  std::optional<v1::StoredExposure> stored;  // What the shelf held of it before the batch.
};

// Accounts for each row in `reply`. No exposure on the shelf may be later than `latest_ms`.
std::vector<Arrival> sort_out(const Snapshot& snapshot, const Target& target, const Shelf& shelf,
                              std::int64_t latest_ms, const Rows& rows, v1::SendReply& reply);

// Throws InvalidInput for a batch that is in a wrong unit from end to end.
void check_unit(const Target& target, const std::vector<Arrival>& arrivals);

// The identities under which the exposure of a row's time and source may be kept.
std::vector<ExposureId> identities_of(const Exposure& row);

// Why a row is refused that gives `column` another value.
std::string conflict_in(const std::string& column);

}  // namespace palemap::daemon
