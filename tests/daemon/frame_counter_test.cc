#include "palemap/daemon/transport/frame_counter.h"

#include <gtest/gtest.h>

#include <random>
#include <string>

namespace palemap::daemon {
namespace {

TEST(FrameCounter, CountsTheSameHoweverTheStreamIsSplit) {
  constexpr int kFrames = 500;
  std::mt19937 chance(1);
  std::string stream(64, '\xff');
  for (int k = 0; k < kFrames; ++k) {
    const unsigned size = chance() % 3 == 0 ? 0 : chance() % 600;
    if (size > 255) {
      stream += {3, 0, 0, 0, 0, 0, 0, static_cast<char>(size >> 8), static_cast<char>(size)};
    } else {
      stream += {1, static_cast<char>(size)};
    }
    stream.append(size, static_cast<char>(chance()));
  }
  for (const std::size_t piece : {1, 7, 8192}) {
    FrameCounter counter;
    std::int64_t frames = 0;
    for (std::size_t at = 0; at < stream.size(); at += piece) {
      frames += counter.count(std::string_view(stream).substr(at, piece));
    }
    EXPECT_EQ(frames, kFrames);
  }
}

}  // namespace
}  // namespace palemap::daemon
