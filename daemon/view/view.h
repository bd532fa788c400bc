#pragma once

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
};

}  // namespace palemap::daemon
