#include "palemap/daemon/transport/frame_counter.h"

#include <algorithm>

namespace palemap::daemon {

std::int64_t FrameCounter::count(std::string_view bytes) {
  constexpr unsigned char kLongFlag = 2;
  std::int64_t frames = 0;
  while (!bytes.empty()) {
    if (body_left_ > 0) {
      const std::uint64_t passed = std::min<std::uint64_t>(body_left_, bytes.size());
      body_left_ -= passed;
      bytes.remove_prefix(passed);
      continue;
    }
    const unsigned char byte = bytes.front();
    bytes.remove_prefix(1);
    if (length_bytes_left_ == 0) {
      ++frames;
      length_bytes_left_ = (byte & kLongFlag) != 0 ? 8 : 1;
      length_ = 0;
    } else {
      length_ = length_ << 8 | byte;
      --length_bytes_left_;
      if (length_bytes_left_ == 0) body_left_ = length_;
    }
  }
  return frames;
}

}  // namespace palemap::daemon
