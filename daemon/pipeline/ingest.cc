#include "palemap/daemon/pipeline/ingest.h"

#include <algorithm>
#include <map>

#include "palemap/core/folding/albedo.h"
#include "palemap/core/folding/band_merge.h"
#include "palemap/core/invalid_input.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

constexpr int kScaleRun = 16;

// An exposure that the batch makes, or adds bands to.
struct Arrival {
  ExposureId id;
  Exposure exposure;
  const v1::Exposure* message = nullptr;  // The same, while no other row has been merged into it.
  std::optional<Exposure> stored;         // What the store held of it before the batch.
};

v1::Refusal& refuse(v1::SendReply& reply, int index, const std::string& field,
                    const std::string& reason) {
  v1::Refusal& refusal = *reply.add_refused();
  refusal.set_index(index);
  refusal.set_field(field);
  refusal.set_reason(reason);
  return refusal;
}

// Sorts a batch's rows into the exposures that they make or add to, and accounts for each row.
class Sorter {
 public:
  Sorter(const Snapshot& snapshot, const Stream& stream, v1::SendReply& reply)
      : snapshot_(snapshot), stream_(stream), reply_(reply) {}

  std::vector<Arrival> sort_out(const v1::SendRequest& request) && {
    arrivals_.reserve(request.exposures_size());
    for (int index = 0; index < request.exposures_size(); ++index) {
      take(index, request.exposures(index));
    }
    return std::move(arrivals_);
  }

 private:
  void take(int index, const v1::Exposure& message) {
    Exposure row = from_proto(message);
    try {
      check_exposure(stream_.target, row);
    } catch (const InvalidInput& error) {
      refuse(reply_, index, error.field(), error.reason());
      return;
    }
    ExposureId id{time_ms(row.time), row.source};
    if (merge_with(id, index, row)) return;
    if (const auto other_ms = neighbouring_ms(row.time)) {
      if (merge_with({*other_ms, row.source}, index, row)) return;
    }
    add({std::move(id), std::move(row), &message});
    reply_.set_accepted(reply_.accepted() + 1);
  }

  // Returns false if neither the batch nor the store has the row's exposure under `id`.
  bool merge_with(const ExposureId& id, int index, const Exposure& row) {
    if (const auto place = places_.find(id); place != places_.end()) {
      Arrival& arrival = arrivals_[place->second];
      if (!same_instant(arrival.exposure.time, row.time)) return false;
      if (adds_bands(index, row, arrival.exposure)) arrival.message = nullptr;
      return true;
    }
    const v1::StoredProgress& progress = stream_.progress;
    if (progress.exposures() == 0 || id.time_ms > progress.latest_ms()) return false;
    const auto stored = snapshot_.exposure(stream_.target.name, id);
    if (!stored || !same_instant(stored->time(), row.time)) return false;
    Exposure merged = from_proto(*stored);
    if (adds_bands(index, row, merged)) add({id, std::move(merged), nullptr, from_proto(*stored)});
    return true;
  }

  bool adds_bands(int index, const Exposure& row, Exposure& exposure) {
    const BandMerge merge = merge_bands(stream_.target, row, exposure);
    if (merge.outcome == BandMerge::kAdded) {
      reply_.set_accepted(reply_.accepted() + 1);
      reply_.set_merged(reply_.merged() + 1);
    } else if (merge.outcome == BandMerge::kDuplicate) {
      reply_.set_duplicates(reply_.duplicates() + 1);
    } else {
      refuse(reply_, index, "time",
             "conflict: an exposure of this time and source is stored with another value of " +
                 merge.column + "; to replace it, retract it first")
          .set_conflict(true);
    }
    return merge.outcome == BandMerge::kAdded;
  }

  void add(Arrival arrival) {
    places_.emplace_hint(places_.end(), arrival.id, arrivals_.size());
    arrivals_.push_back(std::move(arrival));
  }

  const Snapshot& snapshot_;
  const Stream& stream_;
  v1::SendReply& reply_;
  std::vector<Arrival> arrivals_;
  std::map<ExposureId, std::size_t> places_;
};

// A wrong unit spoils a batch from end to end. One sound stretch, or too few exposures to tell,
// and all are kept: wild values among them are outliers.
void check_unit(const Target& target, const std::vector<Arrival>& arrivals) {
  const std::size_t runs = arrivals.size() / kScaleRun;
  for (std::size_t run = 0; run < runs; ++run) {
    std::vector<Exposure> exposures;
    for (std::size_t k = run * arrivals.size() / runs; k < (run + 1) * arrivals.size() / runs;
         ++k) {
      exposures.push_back(arrivals[k].exposure);
    }
    try {
      check_flux_scale(target, exposures);
      return;
    } catch (const InvalidInput&) {
      if (run + 1 == runs) throw;
    }
  }
}

void complete_phases(const Snapshot& snapshot, Stream& stream, const Stacks& changed,
                     double reached) {
  const std::int32_t last = last_phase_ended(stream.target, reached);
  std::optional<std::int32_t> complete;
  if (stream.progress.has_complete_phase()) complete = stream.progress.complete_phase();
  const auto stored = snapshot.phases(stream.target.name, complete, last);
  if (!stored.empty()) complete = stored.back();
  for (const auto& [key, cell] : changed) {
    if (key.phase <= last && key.part != Part::kAfterWindow) {
      complete = std::max(complete.value_or(key.phase), key.phase);
    }
  }
  if (complete) stream.progress.set_complete_phase(*complete);
}

}  // namespace

v1::SendReply ingest(Transaction& transaction, Stream& stream, const v1::SendRequest& request) {
  v1::SendReply reply;
  const std::vector<Arrival> arrivals = Sorter(transaction, stream, reply).sort_out(request);
  if (arrivals.empty()) return reply;
  // Once a stream has begun, odd fluxes are the sky's, and must not stop its feeder.
  if (stream.progress.exposures() == 0) check_unit(stream.target, arrivals);

  const std::string& name = request.target();
  v1::StoredProgress& progress = stream.progress;
  progress.set_changes(progress.changes() + 1);
  Stacks changed;
  std::optional<double> reached;
  for (const auto& [id, exposure, message, stored] : arrivals) {
    const CellKey key = cell_key(stream.target, exposure.time);
    const auto [entry, first] = changed.try_emplace(key);
    if (first) entry->second = transaction.cell(name, key);
    if (message != nullptr) {
      transaction.put_exposure(name, id, *message);
    } else {
      transaction.put_exposure(name, id, to_proto(exposure));
    }
    const bool late = is_late(stream, exposure.time, key);
    if (late) progress.set_late_data_at(progress.changes());
    if (stored) {
      // The period search goes by the count of exposures, which does not show these bands.
      if (late) progress.clear_searched_exposures();
      // The clock stays, or the bands of one stray time would bear each other out.
      fold_added_bands(stream.target, *stored, exposure, entry->second);
      continue;
    }
    fold(stream.target, exposure, entry->second);
    progress.set_latest_ms(progress.exposures() == 0 ? id.time_ms
                                                     : std::max(progress.latest_ms(), id.time_ms));
    progress.set_exposures(progress.exposures() + 1);
    observe(stream, exposure.time);
    if (progress.has_observation_time()) {
      reached = std::max(reached, std::optional(progress.observation_time()));
    }
  }
  if (reached) complete_phases(transaction, stream, changed, *reached);
  for (const auto& [key, cell] : changed) transaction.put_cell(name, key, cell);
  transaction.put_progress(name, progress);
  return reply;
}

}  // namespace palemap::daemon
