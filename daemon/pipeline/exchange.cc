#include "palemap/daemon/pipeline/exchange.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "palemap/core/folding/band_merge.h"
#include "palemap/core/invalid_input.h"
#include "palemap/daemon/pipeline/arrivals.h"
#include "palemap/daemon/pipeline/ingest.h"
#include "palemap/daemon/pipeline/refold.h"
#include "palemap/daemon/pipeline/stays.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

constexpr std::size_t kCheckedForOverlapAtOnce = 2000;

// The stream falls back to what remains, so that retracted strays leave no trace.
void fall_back(v1::StoredProgress& progress, std::optional<double> latest_observed) {
  if (latest_observed) {
    progress.set_observation_time(*latest_observed);
    progress.set_last_arrival(*latest_observed);
    if (progress.flushed_time() > *latest_observed) progress.set_flushed_time(*latest_observed);
  } else {
    progress.clear_observation_time();
    progress.clear_last_arrival();
    progress.clear_flushed_time();
  }
}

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

class Exchanger {
 public:
  Exchanger(Transaction& transaction, Stream& stream, const Exchange& plan)
      : transaction_(transaction), stream_(stream), plan_(plan) {}

  Exchanged run() && {
    transaction_.allow_bulk();
    progress_.set_changes(progress_.changes() + 1);
    take_out();
    if (plan_.incoming) bring_in(*plan_.incoming);
    if (done_.removed + done_.added == 0) {
      progress_.set_changes(progress_.changes() - 1);
    } else {
      const bool staged = plan_.incoming && plan_.incoming->kind == Shelf::kStaged;
      done_.removed > 0 || staged ? number_retraction() : complete_phases();
      transaction_.replace_stacks(stored_.target, stacks_);
    }
    transaction_.put_progress(stored_.target, progress_);
    return std::move(done_);
  }

 private:
  bool leaves(const ExposureId& id, const v1::StoredExposure& record) const {
    return plan_.leaves && plan_.leaves(id, record);
  }

  void touch(double time) { span_ = {std::min(span_.low, time), std::max(span_.high, time)}; }

  void take_out() {
    const Shelf aside{stored_.target, Shelf::kRetracted, progress_.retractions() + 1};
    std::optional<double> latest_observed;
    v1::StoredExposure ended;
    stacks_ = fold_stored(transaction_, stream_, [&](const auto& id, const auto& record) {
      const double time = record.exposure().time();
      if (!leaves(id, record)) {
        if (time <= progress_.observation_time()) latest_observed = time;
        return true;
      }
      ended = record;
      end_stay(ended, progress_.changes());
      transaction_.remove_exposure(stored_, id);
      transaction_.put_exposure(aside, id, ended);
      touch(time);
      ++done_.removed;
      return false;
    });
    if (done_.removed == 0) return;
    progress_.set_exposures(progress_.exposures() - done_.removed);
    fall_back(progress_, latest_observed);
  }

  void bring_in(const Shelf& shelf) {
    const v1::StoredProgress before = progress_;
    std::uint64_t found = 0;
    transaction_.visit_exposures(shelf, [&](const auto& id, const auto& record) {
      ++found;
      try {
        bring_in(id, record);
        transaction_.remove_exposure(shelf, id);
      } catch (const InvalidInput& error) {
        if (done_.refused++ == 0) done_.first_refusal = error.what();
      }
      if (admitted_.size() == kCheckedForOverlapAtOnce) check_overlaps();
      return true;
    });
    check_count(shelf.target, found, plan_.incoming_count);
    check_overlaps();
    if (done_.added > 0) resume_stream(before, progress_);
  }

  // Throws InvalidInput, with nothing changed, for one that cannot come in.
  void bring_in(const ExposureId& id, v1::StoredExposure record) {
    Exposure exposure = from_proto(record.exposure());
    check_stored(stream_.target, exposure);
    for (const ExposureId& twin_id : identities_of(exposure)) {
      auto twin = transaction_.exposure(stored_, twin_id);
      if (twin && same_instant(twin->exposure().time(), exposure.time) && !leaves(twin_id, *twin)) {
        return join(record, twin_id, *twin);
      }
    }
    begin_stay(record, progress_.changes());
    transaction_.put_exposure(stored_, id, record);
    add(id, std::move(exposure), nullptr);
  }

  // The twin takes over the record's stays, so that earlier revisions still find the exposure.
  void join(v1::StoredExposure& record, const ExposureId& id, v1::StoredExposure& twin) {
    Exposure merged = from_proto(twin.exposure());
    const BandMerge merge = merge_bands(stream_.target, from_proto(record.exposure()), merged);
    if (merge.outcome == BandMerge::kConflict)
      throw InvalidInput("time", conflict_in(merge.column));
    if (merge.outcome == BandMerge::kAdded) {
      add(id, merged, &twin);
      grow(twin, merged);
      begin_stay(twin, progress_.changes());
    } else {
      ++done_.duplicates;
      if (record.stays().empty()) return;
    }
    grow(record, merged);
    twin.mutable_stays()->MergeFrom(record.stays());
    transaction_.put_exposure(stored_, id, twin);
  }

  void add(const ExposureId& id, Exposure exposure, const v1::StoredExposure* before) {
    const CellKey key = cell_key(stream_.target, exposure.time);
    admit(stream_, id, exposure, before, key, stacks_[key]);
    touch(exposure.time);
    ++done_.added;
    admitted_.push_back(std::move(exposure));
  }

  void check_overlaps() {
    std::vector<const Exposure*> arriving;
    arriving.reserve(admitted_.size());
    for (const Exposure& exposure : admitted_) arriving.push_back(&exposure);
    done_.overlapping += count_overlaps(transaction_, stream_, arriving, plan_.leaves);
    admitted_.clear();
  }

  void number_retraction() {
    done_.retraction = progress_.retractions() + 1;
    v1::StoredRetraction retraction;
    retraction.set_made_at(progress_.changes());
    v1::Retraction& description = *retraction.mutable_description();
    description.set_number(done_.retraction);
    description.set_exposures(done_.removed);
    description.set_added(done_.added);
    description.set_first_time(span_.low);
    description.set_last_time(span_.high);
    description.set_reason(plan_.reason);
    description.set_made_unix_s(unix_seconds());
    description.set_undoes(plan_.undoes);
    transaction_.put_retraction(stored_.target, retraction);

    progress_.set_retractions(done_.retraction);
    if (progress_.first_described() == 0) progress_.set_first_described(done_.retraction);
    progress_.set_retracted(progress_.retracted() + done_.removed);
    progress_.set_retraction_at(progress_.changes());
    if (done_.added > 0) progress_.set_replacement_at(progress_.changes());
    progress_.clear_searched_exposures();
    move_marks(stream_.target, stream_, stacks_);
  }

  // Each phase that comes back is owed its revision, as when it was sent.
  void complete_phases() {
    if (!progress_.has_observation_time()) return;
    const auto phase = last_phase_held(stream_.target, stacks_, progress_.observation_time());
    if (phase && (!progress_.has_complete_phase() || *phase > progress_.complete_phase())) {
      progress_.set_complete_phase(*phase);
    }
  }

  Transaction& transaction_;
  Stream& stream_;
  const Exchange& plan_;
  v1::StoredProgress& progress_ = stream_.progress;
  const Shelf stored_{stream_.target.name};
  Stacks stacks_;
  std::vector<Exposure> admitted_;
  Interval span_{HUGE_VAL, -HUGE_VAL};
  Exchanged done_;
};

}  // namespace

Exchanged exchange(Transaction& transaction, Stream& stream, const Exchange& plan) {
  return Exchanger(transaction, stream, plan).run();
}

}  // namespace palemap::daemon
