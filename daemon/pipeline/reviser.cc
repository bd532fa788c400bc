#include "palemap/daemon/pipeline/reviser.h"

#include <algorithm>
#include <chrono>
#include <sstream>
#include <utility>

#include "palemap/core/infra/parallel.h"
#include "palemap/daemon/log/log.h"
#include "palemap/daemon/pipeline/refold.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/daemon/pipeline/revision.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

constexpr std::uint64_t kUntilFlush = UINT64_MAX;
// When cores are short, ingest comes first, then point estimates, then their errors.
constexpr int kSolveNiceness = 10;
constexpr int kBootstrapNiceness = 19;
constexpr std::chrono::milliseconds kWaitForDisk{100};

// False once the target has been removed, and another registered under its name.
bool is_same_target(const v1::StoredProgress& solved, const Stream& now) {
  return solved.registered_unix_s() == now.progress.registered_unix_s();
}

// Added exposures leave a result true for the data that it was made from. These changes do not.
bool is_outdated(const v1::StoredProgress& solved, const Stream& now) {
  return !is_same_target(solved, now) ||
         std::max(now.progress.settings_at(), now.progress.retraction_at()) > solved.changes();
}

// An Estimator knows what has changed by the sums alone, which show neither sources nor vectors.
Estimator& estimator_for(Slot& slot, const Stream& stream) {
  if (!slot.estimator || is_outdated(slot.estimator_made_at, stream)) {
    slot.estimator = std::make_unique<Estimator>();
    slot.estimator_made_at = stream.progress;
  }
  return *slot.estimator;
}

std::string describe_revision(const v1::Estimate& estimate) {
  std::ostringstream text;
  text.precision(4);
  text << in_quotes(estimate.target()) << " revision " << estimate.revision() << " ("
       << estimate.cause() << "): " << estimate.exposures() << " exposures";
  for (const auto& [method, fit] :
       {std::pair("bvls", &estimate.bvls()), std::pair("posterior", &estimate.posterior())}) {
    if (fit->constrained() && fit->has_obliquity_deg()) {
      text << ", " << method << " obliquity " << fit->obliquity_deg() << "°";
    }
  }
  return text.str();
}

}  // namespace

Reviser::Reviser(Store& store, Slots& slots, ReviserOptions options)
    : store_(store),
      slots_(slots),
      options_(std::move(options)),
      solves_(options_.solve.threads, kSolveNiceness,
              [this](const std::string& name, const std::stop_token& stop) {
                return take_turn(name, stop);
              }),
      bootstraps_(1, kBootstrapNiceness, [this](const std::string& name, const auto& stop) {
        add_errors(name, stop);
        return false;
      }) {}

// Each queue's turns add to the other, so both stop before either goes.
Reviser::~Reviser() {
  bootstraps_.stop();
  solves_.stop();
}

void Reviser::wake(const std::string& target) { solves_.add(target); }

bool Reviser::bootstraps() const { return options_.solve.bvls && options_.bootstrap_resamples > 0; }

// A lone target gets every thread; several get one each.
SolveOptions Reviser::solve_options() const {
  SolveOptions options = options_.solve;
  options.threads = std::max(1, options.threads / std::max(1, solves_.size()));
  return options;
}

std::vector<DueRevision> Reviser::owed(const Snapshot& snapshot, const v1::Target& settings,
                                       const v1::StoredProgress& progress) const {
  std::vector<DueRevision> due = due_revisions(snapshot, settings, progress);
  Slot& slot = slots_[settings.name()];
  const std::scoped_lock lock(slot.mutex);
  if (progress.changes() <= slot.failed_at) due.clear();
  return due;
}

void Reviser::describe(const Snapshot& snapshot, const v1::StoredProgress& progress,
                       v1::TargetStatus& status) const {
  status.set_revisions_due(owed(snapshot, status.settings(), progress).size());
  status.set_errors_due(progress.errors_due() && bootstraps());
  Slot& slot = slots_[status.name()];
  const std::scoped_lock lock(slot.mutex);
  status.set_solve_error(slot.solve_error);
  status.set_solves(slot.solves);
  status.set_solve_total_s(slot.solve_total_s);
}

bool Reviser::commit(const std::string& name, Revision* revision, const Change& change) {
  const std::scoped_lock lock(slots_[name].writing);
  Transaction transaction(store_);
  if (!transaction.settings(name)) return false;
  Stream now = load_stream(transaction, name);
  if (!change(transaction, now)) return false;
  v1::Estimate* estimate = revision ? &revision->estimate : nullptr;
  if (estimate) {
    estimate->set_revision(now.progress.revision() + 1);
    now.progress.set_revision(estimate->revision());
    now.progress.set_phases_complete(estimate->phases_complete());
    now.progress.set_revised_unix_s(unix_seconds());
    transaction.put_estimate(*estimate, revision->selection);
  }
  transaction.put_progress(name, now.progress);
  transaction.commit();
  if (estimate) {
    log::info(describe_revision(*estimate));
    if (options_.publish) options_.publish(*estimate);
  }
  return true;
}

bool Reviser::take_turn(const std::string& name, const std::stop_token& stop) {
  try {
    if (store_.recover()) {
      bool more = false;
      run_until_stopped(stop, [&] { more = revise(name); });
      return more;
    }
  } catch (const Stopped&) {
    return false;  // The next start finds it still owed.
  } catch (const WriteError&) {
    // The store has said why. What was owed still is.
  } catch (const std::exception& error) {
    log::error(in_quotes(name) + " cannot be revised: " + error.what());
    Slot& slot = slots_[name];
    const std::scoped_lock lock(slot.mutex);
    slot.solve_error = error.what();
    slot.failed_at = kUntilFlush;
    return false;
  }
  std::this_thread::sleep_for(kWaitForDisk);
  return true;
}

bool Reviser::revise(const std::string& name) {
  Slot& slot = slots_[name];
  // Read before the snapshot: a bootstrap clears this only after it has stored its revision.
  std::unique_lock lock(slot.mutex);
  const std::shared_ptr<AwaitingErrors> awaiting = slot.awaiting_errors;
  lock.unlock();

  const Snapshot snapshot(store_);
  const auto settings = snapshot.settings(name);
  if (!settings) {
    slot.estimator.reset();
    return false;
  }
  Stream stream = load_stream(snapshot, name);
  const std::vector<DueRevision> due = owed(snapshot, *settings, stream.progress);
  if (due.empty()) {
    if (stream.progress.errors_due() && bootstraps() && !awaiting) resume_errors(snapshot, stream);
    return false;
  }
  if (awaiting) awaiting->superseded.request_stop();
  try {
    solve(snapshot, stream, due.front(), due.size() > 1);
  } catch (const StoreError&) {
    throw;  // No fault of this phase, which stays owed.
  } catch (const Stopped&) {
    throw;
  } catch (const std::bad_alloc&) {
    give_up(stream, due.front(), "out of memory");
  } catch (const std::exception& error) {
    give_up(stream, due.front(), error.what());
  }
  return true;
}

void Reviser::solve(const Snapshot& snapshot, Stream& stream, const DueRevision& due,
                    bool backlog) {
  const std::string name = stream.target.name;
  Slot& slot = slots_[name];
  const double began = unix_seconds();
  if (options_.before_solve) options_.before_solve(name);

  Stacks stacks = stacks_for(snapshot, stream, due);
  if (needs_search(stream, due, count_exposures(stacks), backlog)) {
    stacks = search_again(snapshot, stream, due, count_exposures(stacks), solve_options());
    const bool adopted = commit(name, nullptr, [&](Transaction& transaction, Stream& now) {
      if (is_outdated(stream.progress, now)) return false;
      *now.progress.mutable_spin_search() = stream.progress.spin_search();
      now.progress.set_searched_exposures(stream.progress.searched_exposures());
      now.progress.set_searched_at(stream.progress.searched_at());
      const bool alike = folds_alike(now.target, stream.target);
      now.target = stream.target;
      if (!alike) refold(transaction, now);
      return true;
    });
    if (!adopted) return;
  }
  Estimate estimate = update(estimator_for(slot, stream), snapshot, stream, due, stacks,
                             stream.progress.revision(), solve_options());
  Revision made{to_proto(estimate), selection_of(stream, due, stacks)};
  made.estimate.set_cause(due.cause);
  {
    const std::scoped_lock lock(slot.mutex);
    slot.solve_error.clear();
    ++slot.solves;
    slot.solve_total_s += std::max(0.0, unix_seconds() - began);
  }

  const bool errors_due = bootstraps() && can_resample(estimate);
  const bool stored = commit(name, &made, [&](Transaction&, Stream& now) {
    if (is_outdated(stream.progress, now)) return false;
    now.progress.set_revised_at(stream.progress.changes());
    now.progress.set_covers_all(!due.last_phase);
    if (due.last_phase) {
      now.progress.set_revised_phase(*due.last_phase);
    } else {
      now.progress.set_covered_at(stream.progress.changes());
    }
    now.progress.set_errors_due(errors_due);
    return true;
  });
  if (stored && errors_due && !backlog) {
    await_errors(std::move(estimate), made.estimate.revision(), stream.progress);
  }
}

// A phase that cannot be solved is passed over, so that it does not hold up the later ones.
// Anything else waits for the next change or flush.
void Reviser::give_up(const Stream& stream, const DueRevision& due, const std::string& reason) {
  const std::string& name = stream.target.name;
  log::error(in_quotes(name) + " cannot be solved (" + due.cause + "): " + reason);
  commit(name, nullptr, [&](Transaction&, Stream& now) {
    if (is_outdated(stream.progress, now)) return false;
    Slot& slot = slots_[name];
    const std::scoped_lock lock(slot.mutex);
    slot.solve_error = reason.empty() ? "unknown error" : reason;
    if (!due.new_phase) slot.failed_at = stream.progress.changes();
    if (due.new_phase && due.last_phase) now.progress.set_revised_phase(*due.last_phase);
    now.progress.set_errors_due(false);
    return true;
  });
}

// The bootstrap needs more than a stored revision holds, so after a restart that revision is
// solved again, from the same data and the same start.
void Reviser::resume_errors(const Snapshot& snapshot, const Stream& stream) {
  const std::string& name = stream.target.name;
  const std::uint32_t revision = stream.progress.revision();
  v1::StoredProgress solved = stream.progress;
  solved.set_changes(solved.revised_at());
  const DueRevision same = repeat_span(stream.progress, "errors");
  try {
    const Stacks stacks = stacks_for(snapshot, stream, same);
    const auto stored = snapshot.summary(name, revision);
    const bool unchanged = same.last_phase || stream.progress.changes() == solved.changes();
    if (stored && unchanged && stored->exposures() == count_exposures(stacks)) {
      await_errors(update(estimator_for(slots_[name], stream), snapshot, stream, same, stacks,
                          revision - 1, solve_options()),
                   revision, solved);
      return;
    }
  } catch (const Stopped&) {
    throw;
  } catch (const std::exception& error) {
    log::error(in_quotes(name) + " gets no bootstrap errors: " + error.what());
  }
  forgo_errors(name, revision, solved);
}

void Reviser::forgo_errors(const std::string& name, std::uint32_t revision,
                           const v1::StoredProgress& solved) {
  commit(name, nullptr, [&](Transaction&, Stream& now) {
    now.progress.set_errors_due(false);
    return is_same_target(solved, now) && now.progress.revision() == revision;
  });
}

void Reviser::await_errors(Estimate estimate, std::uint32_t revision,
                           const v1::StoredProgress& solved) {
  const std::string name = estimate.target.name;
  auto awaiting = std::make_shared<AwaitingErrors>();
  awaiting->estimate = std::move(estimate);
  awaiting->revision = revision;
  awaiting->solved = solved;
  Slot& slot = slots_[name];
  const std::scoped_lock lock(slot.mutex);
  slot.awaiting_errors = std::move(awaiting);
  bootstraps_.add(name);
}

void Reviser::add_errors(const std::string& name, const std::stop_token& stop) {
  Slot& slot = slots_[name];
  std::unique_lock lock(slot.mutex);
  const std::shared_ptr<AwaitingErrors> awaiting = slot.awaiting_errors;
  lock.unlock();
  if (!awaiting) return;

  const std::stop_callback on_stop(stop, [&] { awaiting->superseded.request_stop(); });
  const Resampling resampling{.resamples = options_.bootstrap_resamples,
                              .threads = options_.solve.threads,
                              .stop = awaiting->superseded.get_token()};
  try {
    if (!resampling.stop.stop_requested() && add_bootstrap_errors(awaiting->estimate, resampling)) {
      Revision made{to_proto(awaiting->estimate)};
      made.estimate.set_cause("errors");
      const bool stored = commit(name, &made, [&](Transaction& transaction, Stream& now) {
        made.selection = transaction.selection(name, awaiting->revision).value_or(made.selection);
        now.progress.set_errors_due(false);
        return !is_outdated(awaiting->solved, now) && now.progress.revision() == awaiting->revision;
      });
      if (!stored) forgo_errors(name, awaiting->revision, awaiting->solved);
    }
  } catch (const WriteError&) {
    // They are still due, and are computed again once the store has recovered.
  } catch (const std::exception& error) {
    log::error(in_quotes(name) + " gets no bootstrap errors: " + error.what());
    try {
      forgo_errors(name, awaiting->revision, awaiting->solved);
    } catch (const std::exception& second) {
      log::error(second.what());
    }
  }
  lock.lock();
  if (slot.awaiting_errors == awaiting) slot.awaiting_errors.reset();
  lock.unlock();
  wake(name);
}

}  // namespace palemap::daemon
