#pragma once

#include <cstdint>
#include <string_view>

namespace palemap::daemon {

// Follows the frames in what a peer sends by ZMTP 3 (ZeroMQ's RFC 23): a greeting of 64 bytes, then
// for each frame a byte of flags, a length of one byte or eight, and the body. Encryption hides
// none of this. Other bytes give some count, and do no harm.
class FrameCounter {
 public:
  // How many frames begin in the stream's next bytes.
  std::int64_t count(std::string_view bytes);

 private:
  std::uint64_t body_left_ = 64;
  int length_bytes_left_ = 0;
  std::uint64_t length_ = 0;
};

}  // namespace palemap::daemon
