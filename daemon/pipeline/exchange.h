#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "palemap/daemon/pipeline/overlaps.h"
#include "palemap/daemon/pipeline/stream.h"

namespace palemap::daemon {

// Some stored exposures go aside, and a shelf's come in. A retraction is the first half, its undo
// the second, and a replacement and its undo are both.
struct Exchange {
  ExposureTest leaves;
  std::optional<Shelf> incoming;
  std::uint64_t incoming_count = 0;
  // For the description of the new retraction.
  std::string reason;
  std::uint32_t undoes = 0;
};

struct Exchanged {
  std::uint64_t removed = 0;
  std::uint64_t added = 0;  // Whole, or as bands of a stored exposure.
  std::uint64_t duplicates = 0;
  std::uint64_t refused = 0;  // These stay on their shelf.
  std::string first_refusal;
  std::uint64_t overlapping = 0;
  std::uint32_t retraction = 0;  // Undoes it. 0 if it is itself the undo of a plain retraction.
};

// Does it as one change, in memory that does not grow with the exposures, and puts the stacks and
// the progress. The transaction can remove no range afterwards.
Exchanged exchange(Transaction& transaction, Stream& stream, const Exchange& plan);

}  // namespace palemap::daemon
