#include "palemap/daemon/pipeline/upkeep.h"

#include <algorithm>
#include <set>
#include <vector>

#include "palemap/daemon/pipeline/ingest.h"
#include "palemap/daemon/pipeline/refused.h"

namespace palemap::daemon {
namespace {

// Unlike late data, these exposures are no news of where the stream is. And if the latest revision
// covered every exposure, so shall the next.
void resume_stream(const v1::StoredProgress& before, v1::StoredProgress& progress) {
  if (before.has_observation_time() && before.observation_time() > progress.observation_time()) {
    progress.set_observation_time(before.observation_time());
    progress.set_last_arrival(before.last_arrival());
  }
  if (before.covers_all() || before.flush_at() > before.covered_at()) {
    progress.set_flush_at(progress.changes());
    if (progress.has_observation_time()) progress.set_flushed_time(progress.observation_time());
  }
}

}  // namespace

v1::UndoReply undo_retraction(Transaction& transaction, Stream& stream, std::uint32_t retraction) {
  const std::string& name = stream.target.name;
  v1::StoredProgress& progress = stream.progress;
  if (retraction == 0 || retraction > progress.retractions()) {
    throw Refused(v1::Error::INVALID, in_quotes(name) + " has no retraction " +
                                          std::to_string(retraction) + "; it has had " +
                                          std::to_string(progress.retractions()));
  }
  v1::SendRequest batch;
  batch.set_target(name);
  std::vector<ExposureId> ids;
  transaction.visit_retracted(name, retraction, [&](const auto& id, const auto& exposure) {
    ids.push_back(id);
    *batch.add_exposures() = exposure;
    return true;
  });
  const v1::StoredProgress before = progress;
  const v1::SendReply sent = ingest(transaction, stream, batch);
  if (sent.accepted() > 0) resume_stream(before, progress);

  std::set<std::size_t> refused;
  for (const v1::Refusal& refusal : sent.refused()) refused.insert(refusal.index());
  for (std::size_t index = 0; index < ids.size(); ++index) {
    if (!refused.contains(index)) transaction.remove_retracted(name, retraction, ids[index]);
  }
  progress.set_retracted(progress.retracted() - (ids.size() - refused.size()));
  transaction.put_progress(name, progress);

  v1::UndoReply reply;
  reply.set_restored(sent.accepted());
  reply.set_duplicates(sent.duplicates());
  reply.set_refused(refused.size());
  if (!refused.empty()) reply.set_reason(sent.refused(0).field() + ": " + sent.refused(0).reason());
  return reply;
}

v1::PruneReply prune(Transaction& transaction, Stream& stream, const v1::PruneRequest& request) {
  const std::string& name = stream.target.name;
  v1::StoredProgress& progress = stream.progress;
  v1::PruneReply reply;
  if (request.has_keep_revisions()) {
    if (request.keep_revisions() == 0) {
      throw Refused(v1::Error::INVALID, "the latest revision always stays; keep 1 or more");
    }
    // After a restart, bootstrap errors that are still due start from the revision before.
    const std::uint32_t keep = std::max(request.keep_revisions(), progress.errors_due() ? 2U : 1U);
    const std::uint32_t last = progress.revision() - std::min(progress.revision(), keep);
    if (last > progress.pruned_revisions()) {
      transaction.remove_estimates(name, last);
      reply.set_revisions(last - progress.pruned_revisions());
      progress.set_pruned_revisions(last);
    }
  }
  if (request.retracted() && progress.retracted() > 0) {
    transaction.remove_all_retracted(name);
    reply.set_retracted(progress.retracted());
    progress.clear_retracted();
  }
  transaction.put_progress(name, progress);
  return reply;
}

}  // namespace palemap::daemon
