#pragma once

#include <functional>
#include <string>

#include "palemap/daemon/pipeline/slots.h"
#include "palemap/daemon/pipeline/stream.h"
#include "palemap/daemon/pipeline/work_queue.h"
#include "palemap/daemon/store/store.h"
#include "palemap/v1/service.pb.h"

namespace palemap::daemon {

struct ReviserOptions {
  SolveOptions solve;  // Its threads are shared among the targets.
  int bootstrap_resamples = 1000;
  // Given each revision once it is stored, in order. Must not block.
  std::function<void(const v1::Estimate&)> publish;
  // Runs as each solve begins: the seam through which tests make one slow, or fail.
  std::function<void(const std::string& target)> before_solve;
};

// Makes, stores and publishes the revisions that targets are owed, on threads of its own.
// Bootstrap errors follow at a lower priority. Safe across threads.
class Reviser {
 public:
  Reviser(Store& store, Slots& slots, ReviserOptions options);
  // Abandons the solves and the bootstrap that are under way. They stay owed.
  ~Reviser();

  // Looks at what the target is owed, soon.
  void wake(const std::string& target);

  // Fills in the fields that concern solving. The status must have its settings.
  void describe(const Snapshot& snapshot, const v1::StoredProgress& progress,
                v1::TargetStatus& status) const;

 private:
  // Returns whether the transaction is to be committed.
  using Change = std::function<bool(Transaction&, Stream&)>;

  struct Revision {
    v1::Estimate estimate;
    v1::StoredSelection selection;  // Empty if it is not known.
  };

  bool bootstraps() const;
  std::vector<DueRevision> owed(const Snapshot& snapshot, const v1::Target& settings,
                                const v1::StoredProgress& progress) const;
  bool take_turn(const std::string& name, const std::stop_token& stop);
  bool revise(const std::string& name);
  void solve(const Snapshot& snapshot, Stream& stream, const DueRevision& due, bool backlog);
  void resume_errors(const Snapshot& snapshot, const Stream& stream);
  void give_up(const Stream& stream, const DueRevision& due, const std::string& reason);
  void await_errors(Estimate estimate, std::uint32_t revision, const v1::StoredProgress& solved);
  void add_errors(const std::string& name, const std::stop_token& stop);
  void forgo_errors(const std::string& name, std::uint32_t revision,
                    const v1::StoredProgress& solved);
  SolveOptions solve_options() const;

  // Applies a change to the stream as it is now, and stores `revision`, if there is one, as the
  // next. Returns whether it was committed, which it is not if the target is gone.
  bool commit(const std::string& name, Revision* revision, const Change& change);

  Store& store_;
  Slots& slots_;
  const ReviserOptions options_;
  WorkQueue solves_;
  WorkQueue bootstraps_;
};

}  // namespace palemap::daemon
