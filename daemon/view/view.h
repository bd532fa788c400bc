#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "palemap/v1/service.pb.h"

namespace palemap::daemon {

// The daemon as a reader sees it. Safe across threads, and no call delays ingest. A call throws
// std::runtime_error if the store cannot be read.
class View {
 public:
  virtual ~View() = default;

  // Every target, with the counters.
  virtual v1::Status status() const = 0;

  // Nothing for an unknown target.
  virtual std::optional<v1::TargetStatus> target_status(const std::string& target) const = 0;

  // Revision 0 is the latest. Nothing for an unknown target or revision.
  virtual std::optional<v1::Estimate> estimate(const std::string& target,
                                               std::uint32_t revision) const = 0;

  // A few megabytes of revisions at most; `more` says whether to ask again. Nothing for an
  // unknown target.
  virtual std::optional<v1::HistoryReply> history(const v1::HistoryRequest& request) const = 0;

  // Counts the revisions stored since the daemon started, over all targets. Returns the count as
  // soon as it differs from `seen`, or after `timeout`.
  virtual std::uint64_t wait_for_revision(std::uint64_t seen,
                                          std::chrono::milliseconds timeout) const = 0;
};

}  // namespace palemap::daemon
