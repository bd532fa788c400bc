#include "palemap/daemon/store/crc32c.h"

#include <array>

namespace palemap::daemon {
namespace {

constexpr std::uint32_t kCastagnoliReversed = 0x82f63b78;

constexpr std::array<std::uint32_t, 256> kRemainders = [] {
  std::array<std::uint32_t, 256> remainders{};
  for (std::uint32_t byte = 0; byte < remainders.size(); ++byte) {
    std::uint32_t remainder = byte;
    for (int bit = 0; bit < 8; ++bit) {
      remainder = (remainder >> 1) ^ ((remainder & 1) * kCastagnoliReversed);
    }
    remainders[byte] = remainder;
  }
  return remainders;
}();

}  // namespace

std::uint32_t crc32c(std::string_view bytes, std::uint32_t before) {
  std::uint32_t remainder = ~before;
  for (const unsigned char byte : bytes) {
    remainder = (remainder >> 8) ^ kRemainders[(remainder ^ byte) & 0xff];
  }
  return ~remainder;
}

}  // namespace palemap::daemon
