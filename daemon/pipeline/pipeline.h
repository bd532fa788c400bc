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

// The same for every repetition of one request, and for no other. Empty if the client gave none.
using RequestKey = std::string;

// The daemon without its sockets: one method for each request. They throw Refused, InvalidInput
// and StoreError. Safe across threads; writes to different targets run side by side.
class Pipeline : public View {
 public:
  // Resumes whatever the store's targets are owed.
  Pipeline(Store& store, PipelineOptions options);

  v1::RegisterReply register_target(const v1::RegisterRequest& request, const RequestKey& key = {});
  v1::SendReply send(const v1::SendRequest& request, const RequestKey& key = {});
  v1::SendReply stage(const v1::StageRequest& request, const RequestKey& key = {});
  v1::SendReply replace(const v1::ReplaceRequest& request, const RequestKey& key = {});
  v1::TargetStatus flush(const v1::FlushRequest& request);
  v1::RetractReply retract(const v1::RetractRequest& request, const RequestKey& key = {});
  v1::UndoReply undo_retraction(const v1::UndoRequest& request, const RequestKey& key = {});
  v1::PruneReply prune(const v1::PruneRequest& request, const RequestKey& key = {});
  v1::RemoveReply remove_target(const v1::RemoveRequest& request, const RequestKey& key = {});
  v1::BackupReply backup(const v1::BackupRequest& request, const RequestKey& key = {});
  v1::VerifyReply verify(const v1::VerifyRequest& request, const RequestKey& key = {});

  // For about once an hour: deletes the receipts and unfinished replacements that are a day old.
  // Does not throw.
  void forget_abandoned(double now_unix_s);

  v1::Estimate get(const v1::GetRequest& request) const;
  v1::Status status(const v1::StatusRequest& request) const;
  v1::ExposuresReply exposures(const v1::ExposuresRequest& request) const;
  v1::ExposuresReply revision_exposures(const v1::ExposuresRequest& request) const;
  v1::RetractionsReply retractions(const v1::RetractionsRequest& request) const;
  v1::RetractReply preview_retraction(const v1::RetractRequest& request) const;

  v1::Status status() const override;
  std::optional<v1::TargetStatus> target_status(const std::string& target) const override;
  std::optional<v1::Estimate> estimate(const std::string& target,
                                       std::uint32_t revision) const override;
  std::optional<v1::HistoryReply> history(const v1::HistoryRequest& request) const override;

 private:
  using Change = std::function<bool(Transaction&, Stream&)>;

  // Runs `change` with the target to itself, and commits if it returns true. Returns the same.
  bool write(const std::string& name, const Change& change);
  // The same, and stores with the change the `reply` that it fills in. For a request that has been
  // carried out already, it fills in that reply instead.
  bool write_once(const std::string& name, const RequestKey& key,
                  google::protobuf::MessageLite& reply, const Change& change);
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
