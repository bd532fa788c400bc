// The requests that change the store.
#include "palemap/daemon/pipeline/pipeline.h"

#include <google/protobuf/util/message_differencer.h>

#include <algorithm>
#include <utility>

#include "palemap/daemon/log/log.h"
#include "palemap/daemon/pipeline/ingest.h"
#include "palemap/daemon/pipeline/limits.h"
#include "palemap/daemon/pipeline/prune.h"
#include "palemap/daemon/pipeline/refold.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/daemon/pipeline/replacement.h"
#include "palemap/daemon/pipeline/retractions.h"
#include "palemap/daemon/pipeline/verify.h"
#include "palemap/daemon/store/backup.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

using Message = google::protobuf::MessageLite;

// To say that the clock is at the body, which is the default, changes nothing that is stored.
bool same_settings(Target stored, Target offered) {
  for (Target* target : {&stored, &offered})
    target->clock.at = target->clock.at.value_or(TimeAt::kBody);
  return stored == offered;
}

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

// Fills in the first answer to a request that has changed the store already.
bool recall(const Snapshot& snapshot, const RequestKey& key, Message& reply) {
  if (key.empty()) return false;
  const auto receipt = snapshot.receipt(key);
  return receipt && reply.ParseFromString(receipt->reply());
}

void remember(Transaction& transaction, const RequestKey& key, const Message& reply) {
  if (key.empty()) return;
  v1::StoredReceipt receipt;
  receipt.set_reply(reply.SerializeAsString());
  receipt.set_unix_s(unix_seconds());
  transaction.put_receipt(key, receipt);
}

}  // namespace

Pipeline::Pipeline(Store& store, PipelineOptions options)
    : store_(store), options_(std::move(options)), reviser_(store, slots_, options_.revising) {
  for (const std::string& name : Snapshot(store_).target_names()) reviser_.wake(name);
}

bool Pipeline::write(const std::string& name, const Change& change) {
  if (!Snapshot(store_).settings(name)) refuse_unknown_target(name);
  const std::scoped_lock lock(slots_[name].writing);
  Transaction transaction(store_);
  Stream stream = load_stream(transaction, name);
  if (!change(transaction, stream)) return false;
  try {
    transaction.commit();
  } catch (const WriteError&) {
    reviser_.wake(name);  // The write may yet turn up when the store recovers.
    throw;
  }
  reviser_.wake(name);
  return true;
}

bool Pipeline::write_once(const std::string& name, const RequestKey& key, Message& reply,
                          const Change& change) {
  return write(name, [&](Transaction& transaction, Stream& stream) {
    if (recall(transaction, key, reply) || !change(transaction, stream)) return false;
    remember(transaction, key, reply);
    return true;
  });
}

v1::RegisterReply Pipeline::register_target(const v1::RegisterRequest& request,
                                            const RequestKey& key) {
  const Target target = from_proto(request.target());
  const v1::Target settings = to_proto(target);
  v1::RegisterReply reply;
  std::unique_lock lock(registering_);
  const auto stored = Snapshot(store_).settings(target.name);
  if (recall(Snapshot(store_), key, reply)) return reply;
  if (!stored) {
    Transaction transaction(store_);
    if (transaction.settings(target.name)) {  // An earlier try turned up on recovery.
      recall(transaction, key, reply);
      return reply;
    }
    if (transaction.target_names().size() >= kMaxTargets) {
      throw Refused(v1::Error::LIMIT, "the store has reached its limit of " +
                                          std::to_string(kMaxTargets) + " targets");
    }
    v1::StoredProgress progress;
    progress.set_changes(1);
    progress.set_registered_unix_s(unix_seconds());
    reply.set_outcome(v1::RegisterReply::CREATED);
    transaction.put_settings(settings);
    transaction.put_progress(target.name, progress);
    remember(transaction, key, reply);
    transaction.commit();
    log::info("registered " + in_quotes(target.name));
    return reply;
  }
  lock.unlock();
  if (same_settings(from_proto(*stored), target)) return reply;
  if (!request.correct()) refuse_other_settings(*stored, settings);
  reply.set_outcome(v1::RegisterReply::CORRECTED);
  write_once(target.name, key, reply, [&](Transaction& transaction, Stream& stream) {
    correct(transaction, stream, target);
    return true;
  });
  log::info("corrected " + in_quotes(target.name) + " and rebuilt its stacks");
  return reply;
}

v1::SendReply Pipeline::send(const v1::SendRequest& request, const RequestKey& key) {
  const std::string& name = request.target();
  v1::SendReply reply;
  Slot* slot = nullptr;
  const auto count_refused = [&](int exposures) {
    refused_ += exposures;
    if (slot) slot->refused += exposures;
  };
  try {
    write_once(name, key, reply, [&](Transaction& transaction, Stream& stream) {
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
  if (!slot) return reply;  // It was repeated.
  slot->accepted += reply.accepted();
  slot->duplicates += reply.duplicates();
  count_refused(reply.refused_size());
  if (reply.refused_size() > 0) {
    log::warning(in_quotes(name) + ": refused " + std::to_string(reply.refused_size()) + " of " +
                 std::to_string(request.exposures_size()) + " exposures; the first for " +
                 reply.refused(0).field() + ": " + reply.refused(0).reason());
  }
  if (reply.overlapping() > 0) {
    log::warning(in_quotes(name) + ": " + std::to_string(reply.overlapping()) +
                 " exposures overlap others of their source and band");
  }
  return reply;
}

v1::SendReply Pipeline::stage(const v1::StageRequest& request, const RequestKey& key) {
  v1::SendReply reply;
  write_once(request.target(), key, reply, [&](Transaction& transaction, Stream& stream) {
    reply = daemon::stage(transaction, stream, request);
    return true;
  });
  return reply;
}

v1::SendReply Pipeline::replace(const v1::ReplaceRequest& request, const RequestKey& key) {
  const std::string& name = request.target();
  v1::SendReply reply;
  const bool written = write_once(name, key, reply, [&](Transaction& transaction, Stream& stream) {
    reply = daemon::replace(transaction, stream, request);
    return true;
  });
  if (!written || request.discard()) return reply;
  slots_[name].accepted += reply.accepted();
  slots_[name].duplicates += reply.duplicates();
  log::info(in_quotes(name) + ": replaced " + std::to_string(reply.replaced()) + " exposures by " +
            std::to_string(reply.accepted()));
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
    // Format 1 does not show whether its period was found from every band, so it is sought again.
    if (progress.has_spin_search() && progress.searched_at() == 0) {
      progress.set_changes(progress.changes() + 1);
    }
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

v1::RetractReply Pipeline::retract(const v1::RetractRequest& request, const RequestKey& key) {
  v1::RetractReply reply;
  write_once(request.target(), key, reply, [&](Transaction& transaction, Stream& stream) {
    reply = daemon::retract(transaction, stream, request);
    return reply.retracted() > 0;
  });
  log::info(in_quotes(request.target()) + ": retracted " + std::to_string(reply.retracted()) +
            " exposures from " + std::to_string(request.first_time()) + " to " +
            std::to_string(request.last_time()));
  return reply;
}

v1::UndoReply Pipeline::undo_retraction(const v1::UndoRequest& request, const RequestKey& key) {
  v1::UndoReply reply;
  write_once(request.target(), key, reply, [&](Transaction& transaction, Stream& stream) {
    reply = daemon::undo_retraction(transaction, stream, request.retraction());
    return true;
  });
  log::info(in_quotes(request.target()) + ": brought back " + std::to_string(reply.restored()) +
            " exposures of retraction " + std::to_string(request.retraction()));
  return reply;
}

v1::PruneReply Pipeline::prune(const v1::PruneRequest& request, const RequestKey& key) {
  const std::string& name = request.target();
  const auto lock = begin_maintenance();
  v1::PruneReply reply;
  write_once(name, key, reply, [&](Transaction& transaction, Stream& stream) {
    reply = daemon::prune(transaction, stream, request);
    return reply.revisions() + reply.retracted() > 0;
  });
  if (reply.revisions() > 0) reclaim_space(store_, name, Deleted::kRevisions);
  if (reply.retracted() > 0) reclaim_space(store_, name, Deleted::kRetracted);
  log::info(in_quotes(name) + ": pruned " + std::to_string(reply.revisions()) + " revisions and " +
            std::to_string(reply.retracted()) + " retracted exposures");
  return reply;
}

v1::RemoveReply Pipeline::remove_target(const v1::RemoveRequest& request, const RequestKey& key) {
  const std::string& name = request.target();
  const auto lock = begin_maintenance();
  v1::RemoveReply reply;
  if (recall(Snapshot(store_), key, reply) || !Snapshot(store_).settings(name)) return reply;
  reply.set_removed(true);
  {
    Slot& slot = slots_[name];
    const std::scoped_lock no_other_writer(registering_, slot.writing);
    Transaction transaction(store_);
    transaction.remove_target(name);
    remember(transaction, key, reply);
    slot.forget();  // First, because a write that fails may yet turn up.
    transaction.commit();
  }
  reviser_.wake(name);
  log::info("removed " + in_quotes(name));
  reclaim_space(store_, name, Deleted::kEverything);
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

v1::BackupReply Pipeline::backup(const v1::BackupRequest& request, const RequestKey& key) {
  const std::string& directory = request.directory();
  if (!directory.starts_with('/') ||
      std::ranges::any_of(directory, [](unsigned char byte) { return byte < ' '; })) {
    throw Refused(v1::Error::INVALID, "a backup needs an absolute path on the daemon's machine");
  }
  const auto lock = begin_maintenance();
  v1::BackupReply reply;
  try {
    const Backups backups(directory);
    const Backup made = backups.add(store_, key);
    reply.set_backup(made.number);
    reply.set_bytes(made.bytes);
    if (request.keep() > 0) reply.set_pruned(backups.prune(request.keep()));
  } catch (const StoreError& error) {
    throw Refused(v1::Error::INVALID, error.what());
  }
  log::info("made backup " + std::to_string(reply.backup()) + " in " + directory);
  return reply;
}

v1::VerifyReply Pipeline::verify(const v1::VerifyRequest& request, const RequestKey& key) {
  const auto lock = begin_maintenance();
  // The cache can hide a damaged block from the scans, so the disk is read as well.
  const std::string damage = store_.table_damage();
  const auto check = [&](const std::string& name) {
    const Snapshot snapshot(store_);
    v1::Verification result = daemon::verify(snapshot, load_stream(snapshot, name));
    if (!damage.empty()) result.add_problems("the store is damaged: " + damage);
    return result;
  };
  const std::vector<std::string> names =
      request.target().empty() ? Snapshot(store_).target_names() : std::vector{request.target()};
  v1::VerifyReply reply;
  recall(Snapshot(store_), key, reply);  // Up to the last target that was repaired.
  for (const std::string& name : names) {
    if (std::ranges::count(reply.targets(), name, &v1::Verification::target) > 0) continue;
    v1::Verification& result = *reply.add_targets() = check(name);
    if (result.problems().empty()) continue;
    log::error(in_quotes(name) + " fails verification: " + result.problems(0));
    if (!request.repair() || !damage.empty()) continue;
    write(name, [&](Transaction& transaction, Stream& stream) {
      // Stacks can be made again. Anything else that is lost must not be covered up.
      if (!only_stacks_are_wrong(transaction, stream)) return false;
      // To the revisions, what the stacks had wrong is data that come late.
      stream.progress.set_changes(stream.progress.changes() + 1);
      stream.progress.set_late_data_at(stream.progress.changes());
      refold(transaction, stream);
      result.set_repaired(true);
      remember(transaction, key, reply);
      return true;
    });
  }
  return reply;
}

void Pipeline::forget_abandoned(double now_unix_s) {
  const double before = now_unix_s - kKeptForRepeatsS;
  try {
    for (const std::string& name : Snapshot(store_).target_names()) {
      if (Snapshot(store_).progress(name).stages().empty()) continue;
      write(name, [&](Transaction& transaction, Stream& stream) {
        return drop_stages(transaction, stream,
                           [&](const v1::StoredStage& each) { return each.unix_s() < before; });
      });
    }
    Transaction transaction(store_);
    transaction.allow_bulk();
    transaction.remove_receipts_before(before);
    transaction.commit();
  } catch (const std::runtime_error& error) {
    log::warning(std::string("old receipts and replacements are kept for now: ") + error.what());
  }
}

}  // namespace palemap::daemon
