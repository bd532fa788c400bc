#pragma once

#include <cstddef>

// The most that the daemon accepts, beyond core's limits. docs/daemon.md lists them for users.
namespace palemap::daemon {

inline constexpr std::size_t kMaxBatchBytes = 8 << 20;
inline constexpr std::size_t kMaxOtherRequestBytes = 256 << 10;
inline constexpr int kMaxBatchExposures = 10000;
inline constexpr std::size_t kMaxTargets = 1000;
inline constexpr std::size_t kMaxReasonBytes = 500;
inline constexpr int kMaxStages = 16;  // For one target. Another takes the place of the oldest.
inline constexpr std::size_t kShortestRequestId = 16;
inline constexpr std::size_t kLongestRequestId = 64;

// For how long the answer to a request is kept, and a replacement that gets no further batch.
inline constexpr double kKeptForRepeatsS = 86400;

// A page of history or exposures ends with the entry that takes it past this.
inline constexpr std::size_t kPageBytes = 1 << 20;

}  // namespace palemap::daemon
