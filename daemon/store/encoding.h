#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <type_traits>

#include "palemap/daemon/store/records.h"

// The bytes of keys and values, as docs/store-format.md gives them.
namespace palemap::daemon {

enum Table : char {
  kReceipts = 'A',
  kCells = 'C',
  kRetractions = 'D',
  kExposures = 'E',
  kStaged = 'N',
  kProgress = 'P',
  kEstimates = 'R',
  kSummaries = 'S',
  kSettings = 'T',
  kRetracted = 'U',
  kSelections = 'V',
};

std::string prefix_of(Table table, const std::string& target);
std::string prefix_of(const Shelf& shelf);

// Enough of a key's beginning to tell its shelf or table from every other that is written with it.
std::string shelf_or_table_of(std::string_view key);

// The first key past all that start with the prefix, which must not end in 0xff.
std::string end_of(std::string prefix);

// Big-endian, and offset by half the range if signed, so that bytes sort as numbers do.
template <typename Integer>
std::string ordered(Integer value) {
  using Bits = std::make_unsigned_t<Integer>;
  Bits bits = static_cast<Bits>(value) ^ static_cast<Bits>(std::numeric_limits<Integer>::min());
  std::string bytes(sizeof bits, '\0');
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, bits >>= 8) {
    *byte = static_cast<char>(bits & 0xff);
  }
  return bytes;
}

template <typename Integer>
Integer from_ordered(std::string_view bytes) {
  using Bits = std::make_unsigned_t<Integer>;
  Bits bits = 0;
  for (const char byte : bytes.substr(0, sizeof bits)) {
    bits = bits << 8 | static_cast<unsigned char>(byte);
  }
  return static_cast<Integer>(bits ^ static_cast<Bits>(std::numeric_limits<Integer>::min()));
}

inline std::string latest_first(std::uint64_t retraction) {
  return ordered(~static_cast<std::uint32_t>(retraction));
}

// These throw StoreError for bytes that cannot be read.
[[noreturn]] void damaged(const std::string& what);
void parse(std::string_view bytes, google::protobuf::MessageLite& message);
void parse(std::string_view bytes, v1::StoredExposure& record);

std::string encode(const CellKey& key);
CellKey decode_cell_key(std::string_view bytes);

v1::StoredCell to_stored(const Cell& cell);
Cell from_stored(const v1::StoredCell& stored);

}  // namespace palemap::daemon
