#include "palemap/daemon/pipeline/ingest.h"

#include <algorithm>

#include "palemap/core/folding/band_merge.h"
#include "palemap/daemon/pipeline/arrivals.h"
#include "palemap/daemon/pipeline/overlaps.h"
#include "palemap/daemon/pipeline/stays.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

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

void admit(Stream& stream, const ExposureId& id, const Exposure& exposure,
           const v1::StoredExposure* before, const CellKey& key, Cell& cell) {
  v1::StoredProgress& progress = stream.progress;
  const bool late = is_late(stream, exposure.time, key);
  if (late) progress.set_late_data_at(progress.changes());
  progress.set_longest_exposure_s(
      std::max(progress.longest_exposure_s(), exposure.exposure_s.value_or(0)));
  if (before != nullptr) {
    if (late) progress.set_late_bands_at(progress.changes());
    // The clock stays, or the bands of one stray time would bear each other out.
    fold_added_bands(stream.target, from_proto(before->exposure()), exposure, cell);
    return;
  }
  fold(stream.target, exposure, cell);
  progress.set_latest_ms(progress.exposures() == 0 ? id.time_ms
                                                   : std::max(progress.latest_ms(), id.time_ms));
  progress.set_exposures(progress.exposures() + 1);
  observe(stream, exposure.time);
}

v1::SendReply ingest(Transaction& transaction, Stream& stream, const v1::SendRequest& request) {
  const std::string& name = request.target();
  const Shelf shelf{name};
  v1::StoredProgress& progress = stream.progress;
  v1::SendReply reply;
  const std::vector<Arrival> arrivals =
      sort_out(transaction, stream.target, shelf, progress.latest_ms(), request.exposures(), reply);
  if (arrivals.empty()) return reply;
  // Once a stream has begun, odd fluxes are the sky's, and must not stop its feeder.
  if (progress.exposures() == 0) check_unit(stream.target, arrivals);

  progress.set_changes(progress.changes() + 1);
  Stacks changed;
  std::optional<double> reached;
  std::vector<const Exposure*> admitted;
  v1::StoredExposure record;
  for (const auto& [id, exposure, message, stored] : arrivals) {
    if (stored) {
      record = *stored;
      grow(record, exposure);
    } else {
      record.clear_stays();
      if (message != nullptr) *record.mutable_exposure() = *message;
      if (message == nullptr) *record.mutable_exposure() = to_proto(exposure);
    }
    begin_stay(record, progress.changes());
    transaction.put_exposure(shelf, id, record);

    const CellKey key = cell_key(stream.target, exposure.time);
    const auto [entry, first] = changed.try_emplace(key);
    if (first) entry->second = transaction.cell(name, key);
    admit(stream, id, exposure, stored ? &*stored : nullptr, key, entry->second);
    admitted.push_back(&exposure);
    if (!stored && progress.has_observation_time()) {
      reached = std::max(reached, std::optional(progress.observation_time()));
    }
  }
  reply.set_overlapping(count_overlaps(transaction, stream, admitted));
  if (reached) complete_phases(transaction, stream, changed, *reached);
  for (const auto& [key, cell] : changed) transaction.put_cell(name, key, cell);
  transaction.put_progress(name, progress);
  return reply;
}

}  // namespace palemap::daemon
