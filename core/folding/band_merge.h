#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "palemap/core/exposure.h"
#include "palemap/core/folding/stacks.h"

// An exposure may arrive in several rows of one time and source, each with some of its bands.
namespace palemap {

// Whether two Julian dates name one exposure: they round to the same millisecond, or differ by no
// more than one date does when it is converted from two forms.
bool same_instant(double a, double b);

// The other millisecond that same_instant times can round to, for a time at the edge of its own.
std::optional<std::int64_t> neighbouring_ms(double time);

struct BandMerge {
  enum Outcome { kDuplicate, kAdded, kConflict };
  Outcome outcome = kDuplicate;
  std::string column;               // Of a conflict: the log's column that has two values.
  std::optional<std::size_t> band;  // Of a conflict, unless it is in the geometry.
};

// Adds to `exposure` the bands that only `row` has. Unless the outcome is kAdded, nothing changes.
// Values that differ only by rounding count as one. Both must have passed check_exposure.
BandMerge merge_bands(const Target& target, const Exposure& row, Exposure& exposure);

// Turns a cell that holds `before` into one that holds `after`, which merge_bands made from it.
void fold_added_bands(const Target& target, const Exposure& before, const Exposure& after,
                      Cell& cell);

}  // namespace palemap
