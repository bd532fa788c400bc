#include "palemap/daemon/store/crc32c.h"

#include <isa-l/crc.h>

#include <algorithm>
#include <climits>

namespace palemap::daemon {

// ISA-L takes an int for the length, leaves the inversions to its caller, and writes nothing.
std::uint32_t crc32c(std::string_view bytes, std::uint32_t before) {
  std::uint32_t remainder = ~before;
  while (!bytes.empty()) {
    const auto length = static_cast<int>(std::min<std::size_t>(bytes.size(), INT_MAX));
    remainder = crc32_iscsi(reinterpret_cast<unsigned char*>(const_cast<char*>(bytes.data())),
                            length, remainder);
    bytes.remove_prefix(length);
  }
  return ~remainder;
}

}  // namespace palemap::daemon
