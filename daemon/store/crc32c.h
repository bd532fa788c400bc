#pragma once

#include <cstdint>
#include <string_view>

namespace palemap::daemon {

// The CRC-32C of the bytes, or with `before` that of earlier bytes followed by these. RocksDB does
// not publish its own.
std::uint32_t crc32c(std::string_view bytes, std::uint32_t before = 0);

}  // namespace palemap::daemon
