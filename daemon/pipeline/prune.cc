#include "palemap/daemon/pipeline/prune.h"

#include <algorithm>

#include "palemap/daemon/pipeline/refused.h"
#include "palemap/daemon/pipeline/retractions.h"

namespace palemap::daemon {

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
    reply.set_retracted(progress.retracted());
    forget_retracted(transaction, stream);
  }
  transaction.put_progress(name, progress);
  return reply;
}

}  // namespace palemap::daemon
