#include "palemap/clients/cpp/client.h"

#include <utility>

#include "palemap/clients/cpp/connection.h"

namespace palemap::client {
namespace {

// Well within the daemon's limits, and large enough that the wait for the disk is shared widely.
constexpr int kBatchExposures = 2000;
constexpr std::size_t kBatchBytes = 1 << 20;
constexpr std::size_t kLargestExposureBytes = 1 << 20;
// Each question costs the daemon time, so the pause grows as the wait goes on.
constexpr std::chrono::milliseconds kFirstPoll{20}, kPollGrowth{1}, kLongestPoll{250};

v1::Request registration(const v1::Target& target, bool correct) {
  v1::Request request;
  *request.mutable_register_target()->mutable_target() = target;
  request.mutable_register_target()->set_correct(correct);
  return request;
}

v1::Request ending(const Replacement& replacement) {
  v1::Request request;
  request.mutable_replace()->set_target(replacement.target);
  request.mutable_replace()->set_replacement(replacement.number);
  request.mutable_replace()->set_batches(replacement.batches);
  return request;
}

// Fills `batch` with one part of the exposures after another, and adds up the replies.
v1::SendReply in_batches(std::span<const v1::Exposure> exposures,
                         google::protobuf::RepeatedPtrField<v1::Exposure>& batch,
                         const std::function<v1::SendReply()>& send_batch) {
  v1::SendReply total;
  for (std::size_t first = 0; first < exposures.size(); first += batch.size()) {
    batch.Clear();
    std::size_t bytes = 0;
    for (const v1::Exposure& exposure : exposures.subspan(first)) {
      if (batch.size() == kBatchExposures || bytes >= kBatchBytes) break;
      const std::size_t size = exposure.ByteSizeLong();
      bytes += size;
      // One that no target could accept goes empty: it is refused alone, not with its batch.
      *batch.Add() = size <= kLargestExposureBytes ? exposure : v1::Exposure::default_instance();
    }
    v1::SendReply reply = send_batch();
    total.set_accepted(total.accepted() + reply.accepted());
    total.set_merged(total.merged() + reply.merged());
    total.set_duplicates(total.duplicates() + reply.duplicates());
    total.set_overlapping(total.overlapping() + reply.overlapping());
    for (v1::Refusal& refusal : *reply.mutable_refused()) {
      refusal.set_index(refusal.index() + first);
      if (refusal.index() < exposures.size() &&
          exposures[refusal.index()].ByteSizeLong() > kLargestExposureBytes) {
        refusal.set_field("exposure");
        refusal.set_reason("is larger than 1 MiB");
      }
      *total.add_refused() = std::move(refusal);
    }
  }
  return total;
}

void read_pages(Connection& connection, v1::Request& request, v1::ExposuresRequest& asked,
                const std::function<void(const v1::Exposure&)>& visit) {
  do {
    const v1::Reply reply = connection.call(request);
    const auto& page = reply.has_exposures() ? reply.exposures() : reply.revision_exposures();
    for (const v1::Exposure& exposure : page.exposures()) visit(exposure);
    asked.set_cursor(page.cursor());
  } while (!asked.cursor().empty());
}

}  // namespace

struct Client::State : Connection {
  using Connection::Connection;
};

Client::Client(Options options) : state_(std::make_unique<State>(std::move(options))) {}
Client::Client(Client&&) noexcept = default;
Client& Client::operator=(Client&&) noexcept = default;
Client::~Client() = default;

v1::RegisterReply::Outcome Client::register_target(const v1::Target& target) {
  return state_->call(registration(target, false)).register_target().outcome();
}

v1::RegisterReply::Outcome Client::correct_target(const v1::Target& target) {
  return state_->call(registration(target, true)).register_target().outcome();
}

v1::SendReply Client::send(const std::string& target, std::span<const v1::Exposure> exposures) {
  google::protobuf::Arena arena;
  auto& request = *google::protobuf::Arena::CreateMessage<v1::Request>(&arena);
  request.mutable_send()->set_target(target);
  return in_batches(exposures, *request.mutable_send()->mutable_exposures(),
                    [&] { return state_->call(request).send(); });
}

v1::SendReply Client::stage(Replacement& replacement, std::span<const v1::Exposure> exposures) {
  if (replacement.batches == 0) replacement.number = random_number();
  v1::Request request;
  v1::StageRequest& staging = *request.mutable_stage();
  staging.set_target(replacement.target);
  staging.set_replacement(replacement.number);
  return in_batches(exposures, *staging.mutable_exposures(), [&] {
    staging.set_batch(replacement.batches);
    v1::SendReply reply = state_->call(request).stage();
    ++replacement.batches;
    return reply;
  });
}

v1::SendReply Client::replace(const Replacement& replacement, const std::string& reason) {
  if (replacement.batches == 0) return {};
  v1::Request request = ending(replacement);
  request.mutable_replace()->set_reason(reason);
  return state_->call(request).replace();
}

void Client::discard(const Replacement& replacement) {
  if (replacement.batches == 0) return;
  v1::Request request = ending(replacement);
  request.mutable_replace()->set_discard(true);
  state_->call(request);
}

v1::TargetStatus Client::flush(const std::string& target) {
  v1::Request request;
  request.mutable_flush()->set_target(target);
  return state_->call(request).flush();
}

v1::Estimate Client::flush_and_wait(const std::string& target, const Wait& wait) {
  v1::TargetStatus now = flush(target);
  const std::uint64_t wanted = now.changes();
  for (auto pause = kFirstPoll;; pause = std::min(pause + kPollGrowth, kLongestPoll)) {
    if (wait.progress) wait.progress(now);
    const bool idle = now.revisions_due() == 0;
    if (now.changes_covered() >= wanted) {
      if (!wait.for_errors || (idle && !now.errors_due())) return get(target, now.revision());
    } else if (idle && !now.solve_error().empty()) {
      throw Error(v1::Error::INTERNAL, "cannot solve \"" + target + "\": " + now.solve_error());
    } else if (idle) {
      throw Error(v1::Error::INTERNAL, "the daemon has gone back to an older store; send \"" +
                                           target + "\" its exposures again");
    }
    state_->pause(pause);
    const v1::Status latest = status(target);
    if (latest.targets_size() == 1) now = latest.targets(0);
  }
}

v1::Estimate Client::flush_and_wait(const std::string& target) {
  return flush_and_wait(target, {});
}

v1::Estimate Client::get(const std::string& target, std::uint32_t revision) {
  v1::Request request;
  request.mutable_get()->set_target(target);
  request.mutable_get()->set_revision(revision);
  return std::move(*state_->call(request).mutable_get());
}

std::vector<v1::Estimate> Client::history(const std::string& target, bool maps,
                                          std::uint32_t after_revision) {
  v1::Request request;
  request.mutable_history()->set_target(target);
  request.mutable_history()->set_maps(maps);
  std::vector<v1::Estimate> estimates;
  for (bool more = true; more;) {
    request.mutable_history()->set_after_revision(after_revision);
    v1::Reply reply = state_->call(request);
    for (v1::Estimate& estimate : *reply.mutable_history()->mutable_estimates()) {
      after_revision = estimate.revision();
      estimates.push_back(std::move(estimate));
    }
    more = reply.history().more();
  }
  return estimates;
}

v1::Status Client::status(const std::string& target) {
  v1::Request request;
  request.mutable_status()->set_target(target);
  return state_->call(request).status();
}

void Client::read_exposures(const std::string& target,
                            const std::function<void(const v1::Exposure&)>& visit) {
  v1::Request request;
  request.mutable_exposures()->set_target(target);
  read_pages(*state_, request, *request.mutable_exposures(), visit);
}

void Client::read_exposures(const std::string& target, std::uint32_t revision,
                            const std::function<void(const v1::Exposure&)>& visit) {
  v1::Request request;
  request.mutable_revision_exposures()->set_target(target);
  request.mutable_revision_exposures()->set_revision(revision);
  read_pages(*state_, request, *request.mutable_revision_exposures(), visit);
}

std::uint64_t Client::retract(const std::string& target, double first_time, double last_time,
                              const std::optional<std::string>& source) {
  v1::RetractRequest retraction;
  retraction.set_target(target);
  retraction.set_first_time(first_time);
  retraction.set_last_time(last_time);
  if (source) retraction.set_source(*source);
  return retract(retraction).retracted();
}

v1::RetractReply Client::retract(const v1::RetractRequest& request, bool dry_run) {
  v1::Request whole;
  *(dry_run ? whole.mutable_preview_retraction() : whole.mutable_retract()) = request;
  const v1::Reply reply = state_->call(whole);
  return dry_run ? reply.preview_retraction() : reply.retract();
}

// The number is settled first, so that a request that is repeated cannot undo a second retraction.
v1::UndoReply Client::undo_retraction(const std::string& target,
                                      std::optional<std::uint32_t> retraction) {
  if (!retraction) {
    const v1::Status now = status(target);
    if (now.targets_size() != 1 || now.targets(0).last_retraction() == 0) return {};
    retraction = now.targets(0).last_retraction();
  }
  v1::Request request;
  request.mutable_undo_retraction()->set_target(target);
  request.mutable_undo_retraction()->set_retraction(*retraction);
  return state_->call(request).undo_retraction();
}

std::vector<v1::Retraction> Client::retractions(const std::string& target) {
  v1::Request request;
  request.mutable_retractions()->set_target(target);
  const v1::Reply reply = state_->call(request);
  return {reply.retractions().retractions().begin(), reply.retractions().retractions().end()};
}

v1::PruneReply Client::prune(const v1::PruneRequest& request) {
  v1::Request whole;
  *whole.mutable_prune() = request;
  return state_->call(whole).prune();
}

bool Client::remove_target(const std::string& target) {
  v1::Request request;
  request.mutable_remove_target()->set_target(target);
  return state_->call(request).remove_target().removed();
}

v1::BackupReply Client::backup(const std::string& directory, std::uint32_t keep) {
  v1::Request request;
  request.mutable_backup()->set_keep(keep);
  request.mutable_backup()->set_directory(directory);
  return state_->call(request).backup();
}

v1::VerifyReply Client::verify(const std::string& target, bool repair) {
  v1::Request request;
  request.mutable_verify()->set_target(target);
  request.mutable_verify()->set_repair(repair);
  return state_->call(request).verify();
}

}  // namespace palemap::client
