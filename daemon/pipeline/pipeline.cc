#include "palemap/daemon/pipeline/pipeline.h"

#include <google/protobuf/util/message_differencer.h>

#include <algorithm>
#include <utility>

#include "palemap/daemon/log/log.h"
#include "palemap/daemon/pipeline/ingest.h"
#include "palemap/daemon/pipeline/limits.h"
#include "palemap/daemon/pipeline/refold.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/daemon/pipeline/upkeep.h"
#include "palemap/daemon/store/backup.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

[[noreturn]] void refuse_other_settings(const v1::Target& stored, const v1::Target& offered) {
  std::string differences;
  {
    google::protobuf::util::MessageDifferencer differencer;
    differencer.ReportDifferencesToString(&differences);
    differencer.Compare(stored, offered);
  }
  throw Refused(v1::Error::CONFLICT,
                in_quotes(stored.name()) + " is registered with other settings (" +
                    differences.substr(0, differences.find('\n')) +
                    "); correct the target to replace them, or use another name");
}

}  // namespace

Pipeline::Pipeline(Store& store, PipelineOptions options)
    : store_(store), options_(std::move(options)), reviser_(store, slots_, options_.revising) {
  for (const std::string& name : Snapshot(store_).target_names()) reviser_.wake(name);
}

void Pipeline::write(const std::string& name,
                     const std::function<bool(Transaction&, Stream&)>& change) {
  if (!Snapshot(store_).settings(name)) refuse_unknown_target(name);
  const std::scoped_lock lock(slots_[name].writing);
  Transaction transaction(store_);
  Stream stream = load_stream(transaction, name);
  if (!change(transaction, stream)) return;
  try {
    transaction.commit();
  } catch (const WriteError&) {
    reviser_.wake(name);  // The write may yet turn up when the store recovers.
    throw;
  }
  reviser_.wake(name);
}

v1::RegisterReply Pipeline::register_target(const v1::RegisterRequest& request) {
  const Target target = from_proto(request.target());
  const v1::Target settings = to_proto(target);
  v1::RegisterReply reply;
  std::unique_lock lock(registering_);
  const auto stored = Snapshot(store_).settings(target.name);
  if (!stored) {
    Transaction transaction(store_);
    if (transaction.settings(target.name)) return reply;  // An earlier try turned up on recovery.
    if (transaction.target_names().size() >= kMaxTargets) {
      throw Refused(v1::Error::LIMIT, "the store has reached its limit of " +
                                          std::to_string(kMaxTargets) + " targets");
    }
    v1::StoredProgress progress;
    progress.set_changes(1);
    progress.set_registered_unix_s(unix_seconds());
    transaction.put_settings(settings);
    transaction.put_progress(target.name, progress);
    transaction.commit();
    log::info("registered " + in_quotes(target.name));
    reply.set_outcome(v1::RegisterReply::CREATED);
    return reply;
  }
  lock.unlock();
  if (from_proto(*stored) == target) return reply;
  if (!request.correct()) refuse_other_settings(*stored, settings);
  write(target.name, [&](Transaction& transaction, Stream& stream) {
    correct(transaction, stream, target);
    return true;
  });
  log::info("corrected " + in_quotes(target.name) + " and rebuilt its stacks");
  reply.set_outcome(v1::RegisterReply::CORRECTED);
  return reply;
}

v1::SendReply Pipeline::send(const v1::SendRequest& request) {
  const std::string& name = request.target();
  v1::SendReply reply;
  Slot* slot = nullptr;
  const auto count_refused = [&](int exposures) {
    refused_ += exposures;
    if (slot) slot->refused += exposures;
  };
  try {
    write(name, [&](Transaction& transaction, Stream& stream) {
      slot = &slots_[name];
      reply = ingest(transaction, stream, request);
      return reply.accepted() > 0;
    });
  } catch (const StoreError&) {
    throw;  // No fault of the exposures, which will be sent again.
  } catch (const std::exception&) {
    count_refused(request.exposures_size());
    throw;
  }
  slots_[name].accepted += reply.accepted();
  slots_[name].duplicates += reply.duplicates();
  count_refused(reply.refused_size());
  if (reply.refused_size() > 0) {
    log::warning(in_quotes(name) + ": refused " + std::to_string(reply.refused_size()) + " of " +
                 std::to_string(request.exposures_size()) + " exposures; the first for " +
                 reply.refused(0).field() + ": " + reply.refused(0).reason());
  }
  return reply;
}

v1::TargetStatus Pipeline::flush(const v1::FlushRequest& request) {
  const std::string& name = request.target();
  std::uint64_t flushed = 0;
  write(name, [&](Transaction& transaction, Stream& stream) {
    v1::StoredProgress& progress = stream.progress;
    if (progress.exposures() == 0 && progress.revision() == 0) {
      throw Refused(v1::Error::NO_ESTIMATE, in_quotes(name) + " has no exposures to estimate from");
    }
    Slot& slot = slots_[name];
    const std::scoped_lock lock(slot.mutex);
    slot.failed_at = 0;
    flushed = progress.changes();
    progress.set_flush_at(flushed);
    if (progress.has_observation_time()) progress.set_flushed_time(progress.observation_time());
    transaction.put_progress(name, progress);
    return true;
  });
  v1::TargetStatus reply = target_status(name).value_or(v1::TargetStatus());
  reply.set_changes(flushed);  // Another feeder may have added changes that nobody has flushed.
  return reply;
}

v1::RetractReply Pipeline::retract(const v1::RetractRequest& request) {
  v1::RetractReply reply;
  write(request.target(), [&](Transaction& transaction, Stream& stream) {
    reply = daemon::retract(transaction, stream, request);
    return reply.retracted() > 0;
  });
  log::info(in_quotes(request.target()) + ": retracted " + std::to_string(reply.retracted()) +
            " exposures from " + std::to_string(request.first_time()) + " to " +
            std::to_string(request.last_time()));
  return reply;
}

v1::RetractReply Pipeline::preview_retraction(const v1::RetractRequest& request) const {
  const Snapshot snapshot(store_);
  return daemon::preview_retraction(snapshot, load_stream(snapshot, request.target()), request);
}

v1::UndoReply Pipeline::undo_retraction(const v1::UndoRequest& request) {
  v1::UndoReply reply;
  write(request.target(), [&](Transaction& transaction, Stream& stream) {
    reply = daemon::undo_retraction(transaction, stream, request.retraction());
    return reply.restored() + reply.duplicates() > 0;
  });
  log::info(in_quotes(request.target()) + ": brought back " + std::to_string(reply.restored()) +
            " exposures of retraction " + std::to_string(request.retraction()));
  return reply;
}

v1::PruneReply Pipeline::prune(const v1::PruneRequest& request) {
  const std::string& name = request.target();
  const auto lock = begin_maintenance();
  v1::PruneReply reply;
  write(name, [&](Transaction& transaction, Stream& stream) {
    reply = daemon::prune(transaction, stream, request);
    return reply.revisions() + reply.retracted() > 0;
  });
  if (reply.revisions() > 0) reclaim_space(store_, name, Deleted::kRevisions);
  if (reply.retracted() > 0) reclaim_space(store_, name, Deleted::kRetracted);
  log::info(in_quotes(name) + ": pruned " + std::to_string(reply.revisions()) + " revisions and " +
            std::to_string(reply.retracted()) + " retracted exposures");
  return reply;
}

v1::RemoveReply Pipeline::remove_target(const v1::RemoveRequest& request) {
  const std::string& name = request.target();
  const auto lock = begin_maintenance();
  v1::RemoveReply reply;
  if (!Snapshot(store_).settings(name)) return reply;
  {
    Slot& slot = slots_[name];
    const std::scoped_lock no_other_writer(registering_, slot.writing);
    Transaction transaction(store_);
    transaction.remove_target(name);
    slot.forget();  // First, because a write that fails may yet turn up.
    transaction.commit();
  }
  reviser_.wake(name);
  log::info("removed " + in_quotes(name));
  reclaim_space(store_, name, Deleted::kEverything);
  reply.set_removed(true);
  return reply;
}

// These read or rewrite much of the store. One at a time leaves the other threads to ingest.
std::unique_lock<std::mutex> Pipeline::begin_maintenance() {
  std::unique_lock lock(maintaining_, std::try_to_lock);
  if (!lock) {
    throw Refused(v1::Error::BUSY, "another backup, verification, prune or removal is running");
  }
  return lock;
}

v1::BackupReply Pipeline::backup(const v1::BackupRequest& request) {
  const std::string& directory = request.directory();
  if (!directory.starts_with('/') ||
      std::ranges::any_of(directory, [](unsigned char byte) { return byte < ' '; })) {
    throw Refused(v1::Error::INVALID, "a backup needs an absolute path on the daemon's machine");
  }
  const auto lock = begin_maintenance();
  v1::BackupReply reply;
  try {
    const Backups backups(directory);
    const Backup made = backups.add(store_);
    reply.set_backup(made.number);
    reply.set_bytes(made.bytes);
    if (request.keep() > 0) reply.set_pruned(backups.prune(request.keep()));
  } catch (const StoreError& error) {
    throw Refused(v1::Error::INVALID, error.what());
  }
  log::info("made backup " + std::to_string(reply.backup()) + " in " + directory);
  return reply;
}

v1::VerifyReply Pipeline::verify(const v1::VerifyRequest& request) {
  const auto lock = begin_maintenance();
  const auto check = [&](const std::string& name) {
    const Snapshot snapshot(store_);
    return daemon::verify(snapshot, load_stream(snapshot, name));
  };
  const std::vector<std::string> names =
      request.target().empty() ? Snapshot(store_).target_names() : std::vector{request.target()};
  v1::VerifyReply reply;
  for (const std::string& name : names) {
    v1::Verification& result = *reply.add_targets() = check(name);
    if (result.problems().empty()) continue;
    log::error(in_quotes(name) + " fails verification: " + result.problems(0));
    if (!request.repair()) continue;
    write(name, [](Transaction& transaction, Stream& stream) {
      // To the revisions, what the stacks had wrong is data that come late.
      stream.progress.set_changes(stream.progress.changes() + 1);
      stream.progress.set_late_data_at(stream.progress.changes());
      refold(transaction, stream);
      return true;
    });
    result.set_repaired(check(name).problems().empty());
  }
  return reply;
}

v1::Estimate Pipeline::get(const v1::GetRequest& request) const {
  const std::string& name = request.target();
  if (auto found = estimate(name, request.revision())) return std::move(*found);
  const v1::StoredProgress progress = load_stream(Snapshot(store_), name).progress;
  if (request.revision() > 0 && request.revision() <= progress.pruned_revisions()) {
    throw Refused(v1::Error::PRUNED, "revision " + std::to_string(request.revision()) + " of " +
                                         in_quotes(name) + " has been pruned; the earliest is " +
                                         std::to_string(progress.pruned_revisions() + 1));
  }
  const std::uint32_t latest = progress.revision();
  throw Refused(v1::Error::NO_ESTIMATE,
                in_quotes(name) +
                    (latest == 0 || request.revision() == 0
                         ? " has no estimate yet; the first comes when a phase completes, or on a "
                           "flush"
                         : " has no revision " + std::to_string(request.revision()) +
                               "; the latest is " + std::to_string(latest)));
}

std::optional<v1::Estimate> Pipeline::estimate(const std::string& target,
                                               std::uint32_t revision) const {
  const Snapshot snapshot(store_);
  return snapshot.estimate(target, revision != 0 ? revision : snapshot.progress(target).revision());
}

std::optional<v1::HistoryReply> Pipeline::history(const v1::HistoryRequest& request) const {
  const std::string& name = request.target();
  const Snapshot snapshot(store_);
  if (!snapshot.settings(name)) return {};
  const v1::StoredProgress progress = snapshot.progress(name);
  const std::uint32_t latest = progress.revision();
  v1::HistoryReply reply;
  std::uint32_t revision = std::max(request.after_revision(), progress.pruned_revisions());
  for (std::size_t bytes = 0; revision < latest && bytes < kPageBytes;) {
    ++revision;
    auto found =
        request.maps() ? snapshot.estimate(name, revision) : snapshot.summary(name, revision);
    if (!found) {
      throw StoreError("the store is damaged: revision " + std::to_string(revision) +
                       " is missing");
    }
    bytes += found->ByteSizeLong();
    *reply.add_estimates() = std::move(*found);
  }
  reply.set_more(revision < latest);
  return reply;
}

v1::ExposuresReply Pipeline::exposures(const v1::ExposuresRequest& request) const {
  const Snapshot snapshot(store_);
  if (!snapshot.settings(request.target())) refuse_unknown_target(request.target());
  const auto first = request.cursor().empty() ? ExposureId() : decode_exposure_id(request.cursor());
  if (!first) throw Refused(v1::Error::INVALID, "the cursor is not one that a reply gave");
  v1::ExposuresReply reply;
  std::size_t bytes = 0;
  snapshot.visit_exposures(request.target(), *first, [&](const auto& id, const auto& exposure) {
    if (bytes >= kPageBytes) {
      reply.set_cursor(encode(id));
      return false;
    }
    bytes += exposure.ByteSizeLong();
    *reply.add_exposures() = exposure;
    return true;
  });
  return reply;
}

std::optional<v1::TargetStatus> Pipeline::describe(const Snapshot& snapshot,
                                                   const std::string& name) const {
  auto settings = snapshot.settings(name);
  if (!settings) return {};
  const v1::StoredProgress progress = snapshot.progress(name);
  const Slot& slot = slots_[name];
  v1::TargetStatus status;
  status.set_name(name);
  status.set_exposures(progress.exposures());
  status.set_accepted(slot.accepted);
  status.set_duplicates(slot.duplicates);
  status.set_refused(slot.refused);
  if (progress.has_observation_time()) {
    status.set_observation_time(progress.observation_time());
    status.set_orbits((progress.observation_time() - settings->epoch()) /
                      settings->orbit().period_days());
  }
  status.set_revision(progress.revision());
  status.set_phases_complete(progress.phases_complete());
  if (progress.revision() > 0) {
    status.set_estimate_age_s(std::max(0.0, unix_seconds() - progress.revised_unix_s()));
  }
  status.set_pruned_revisions(progress.pruned_revisions());
  status.set_retracted(progress.retracted());
  if (progress.retracted() > 0) status.set_last_retraction(snapshot.last_retraction(name));
  status.set_registered_unix_s(progress.registered_unix_s());
  status.set_changes(progress.changes());
  status.set_changes_covered(progress.covered_at());
  status.set_searching(settings->planet().spin_period_search_hours_size() > 0 &&
                       !progress.spin_search().has_period_hours());
  *status.mutable_settings() = std::move(*settings);
  reviser_.describe(snapshot, progress, status);
  return status;
}

std::optional<v1::TargetStatus> Pipeline::target_status(const std::string& target) const {
  return describe(Snapshot(store_), target);
}

v1::Status Pipeline::status(const v1::StatusRequest& request) const {
  v1::Status status;
  status.set_version(version());
  status.set_publish_endpoint(options_.publish_endpoint);
  status.set_storage_error(store_.write_error());
  if (options_.queued_requests) status.set_queued_requests(options_.queued_requests());
  status.set_refused(refused_);
  const DiskUse disk = store_.disk_use();
  status.set_store_bytes(disk.used_bytes);
  status.set_disk_free_bytes(disk.free_bytes);
  status.set_uptime_s(
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count());
  const Snapshot snapshot(store_);
  for (const std::string& name :
       request.target().empty() ? snapshot.target_names() : std::vector{request.target()}) {
    auto target = describe(snapshot, name);
    if (!target) refuse_unknown_target(name);
    *status.add_targets() = std::move(*target);
  }
  return status;
}

v1::Status Pipeline::status() const { return status(v1::StatusRequest()); }

}  // namespace palemap::daemon
