#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <string>

#include "palemap/daemon/pipeline/reviser.h"
#include "palemap/daemon/view/view.h"

namespace palemap::daemon {

struct PipelineOptions {
  ReviserOptions revising;
  // For status(), which knows no sockets.
  std::string publish_endpoint;
  std::function<int()> queued_requests;
};

// The daemon without its sockets: one method for each request. They throw Refused, InvalidInput
// and StoreError. Safe across threads; writes to different targets run side by side.
class Pipeline : public View {
 public:
  // Resumes whatever the store's targets are owed.
  Pipeline(Store& store, PipelineOptions options);

  v1::RegisterReply register_target(const v1::RegisterRequest& request);
  v1::SendReply send(const v1::SendRequest& request);
  v1::TargetStatus flush(const v1::FlushRequest& request);
  v1::RetractReply retract(const v1::RetractRequest& request);
  v1::UndoReply undo_retraction(const v1::UndoRequest& request);
  v1::PruneReply prune(const v1::PruneRequest& request);
  v1::RemoveReply remove_target(const v1::RemoveRequest& request);
  v1::BackupReply backup(const v1::BackupRequest& request);
  v1::VerifyReply verify(const v1::VerifyRequest& request);

  v1::Estimate get(const v1::GetRequest& request) const;
  v1::Status status(const v1::StatusRequest& request) const;
  v1::ExposuresReply exposures(const v1::ExposuresRequest& request) const;
  v1::RetractReply preview_retraction(const v1::RetractRequest& request) const;

  v1::Status status() const override;
  std::optional<v1::TargetStatus> target_status(const std::string& target) const override;
  std::optional<v1::Estimate> estimate(const std::string& target,
                                       std::uint32_t revision) const override;
  std::optional<v1::HistoryReply> history(const v1::HistoryRequest& request) const override;

 private:
  // Runs `change` with the target to itself, and commits if it returns true.
  void write(const std::string& name, const std::function<bool(Transaction&, Stream&)>& change);
  std::optional<v1::TargetStatus> describe(const Snapshot& snapshot, const std::string& name) const;
  std::unique_lock<std::mutex> begin_maintenance();

  Store& store_;
  const PipelineOptions options_;
  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::atomic<std::uint64_t> refused_ = 0;
  std::mutex registering_;
  std::mutex maintaining_;
  mutable Slots slots_;
  Reviser reviser_;
};

}  // namespace palemap::daemon
