#pragma once

#include <cstdint>
#include <optional>

#include "palemap/core/exposure.h"
#include "palemap/v1/store.pb.h"

// When each exposure was part of its target's data, and with which bands. `change` is a value of
// StoredProgress.changes.
namespace palemap::daemon {

// Ends the stay that is under way, if there is one.
void end_stay(v1::StoredExposure& record, std::uint64_t change);

// The same, and begins another.
void begin_stay(v1::StoredExposure& record, std::uint64_t change);

bool began_stay_at(const v1::StoredExposure& record, std::uint64_t change);

// Puts in an exposure that has the record's bands, and perhaps more. Its stays so far lack those.
void grow(v1::StoredExposure& record, const Exposure& grown);

// The exposure as the target held it after that change, if it did.
std::optional<v1::Exposure> as_of(const v1::StoredExposure& record, std::uint64_t change);

}  // namespace palemap::daemon
