// The requests that only read.
#include <algorithm>
#include <utility>

#include "palemap/daemon/pipeline/exposure_pages.h"
#include "palemap/daemon/pipeline/limits.h"
#include "palemap/daemon/pipeline/pipeline.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/daemon/pipeline/retractions.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

// The number of the revision that is meant, where 0 is the latest. Throws Refused if there is none.
std::uint32_t existing_revision(const Snapshot& snapshot, const std::string& name,
                                std::uint32_t revision) {
  if (!snapshot.settings(name)) refuse_unknown_target(name);
  const v1::StoredProgress progress = snapshot.progress(name);
  const std::uint32_t latest = progress.revision();
  if (latest == 0) {
    throw Refused(
        v1::Error::NO_ESTIMATE,
        in_quotes(name) +
            " has no estimate yet; the first comes when a phase completes, or on a flush");
  }
  if (revision > latest) {
    throw Refused(v1::Error::NO_ESTIMATE, in_quotes(name) + " has no revision " +
                                              std::to_string(revision) + "; the latest is " +
                                              std::to_string(latest));
  }
  if (revision > 0 && revision <= progress.pruned_revisions()) {
    throw Refused(v1::Error::PRUNED, "revision " + std::to_string(revision) + " of " +
                                         in_quotes(name) + " has been pruned; the earliest is " +
                                         std::to_string(progress.pruned_revisions() + 1));
  }
  return revision > 0 ? revision : latest;
}

v1::Estimate present(std::optional<v1::Estimate> estimate, std::uint32_t revision) {
  if (estimate) return std::move(*estimate);
  throw StoreError("the store is damaged: revision " + std::to_string(revision) + " is missing");
}

}  // namespace

v1::Estimate Pipeline::get(const v1::GetRequest& request) const {
  const Snapshot snapshot(store_);
  const std::uint32_t revision = existing_revision(snapshot, request.target(), request.revision());
  return present(snapshot.estimate(request.target(), revision), revision);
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
    v1::Estimate& found = *reply.add_estimates() = present(
        request.maps() ? snapshot.estimate(name, revision) : snapshot.summary(name, revision),
        revision);
    bytes += found.ByteSizeLong();
  }
  reply.set_more(revision < latest);
  return reply;
}

v1::ExposuresReply Pipeline::exposures(const v1::ExposuresRequest& request) const {
  const Snapshot snapshot(store_);
  if (!snapshot.settings(request.target())) refuse_unknown_target(request.target());
  return exposure_page(snapshot, request, std::nullopt);
}

v1::ExposuresReply Pipeline::revision_exposures(const v1::ExposuresRequest& request) const {
  const Snapshot snapshot(store_);
  return exposure_page(snapshot, request,
                       existing_revision(snapshot, request.target(), request.revision()));
}

v1::RetractReply Pipeline::preview_retraction(const v1::RetractRequest& request) const {
  const Snapshot snapshot(store_);
  return daemon::preview_retraction(snapshot, load_stream(snapshot, request.target()), request);
}

v1::RetractionsReply Pipeline::retractions(const v1::RetractionsRequest& request) const {
  const Snapshot snapshot(store_);
  if (!snapshot.settings(request.target())) refuse_unknown_target(request.target());
  return list_retractions(snapshot, request.target());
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
    if (settings->has_orbit()) {
      status.set_orbits((progress.observation_time() - settings->epoch()) /
                        settings->orbit().period_days());
    }
  }
  status.set_revision(progress.revision());
  status.set_phases_complete(progress.phases_complete());
  if (progress.revision() > 0) {
    status.set_estimate_age_s(std::max(0.0, unix_seconds() - progress.revised_unix_s()));
  }
  status.set_pruned_revisions(progress.pruned_revisions());
  status.set_retracted(progress.retracted());
  if (progress.retractions() > 0) status.set_last_retraction(next_to_undo(snapshot, name));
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
