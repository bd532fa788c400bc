#include "palemap/daemon/pipeline/ingest.h"

#include <algorithm>
#include <limits>
#include <map>

#include "palemap/core/invalid_input.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

constexpr int kScaleRun = 16;

struct Arrival {
  ExposureId id;
  Exposure exposure;
  const v1::Exposure* message = nullptr;
};

v1::Refusal& refuse(v1::SendReply& reply, int index, const std::string& field,
                    const std::string& reason) {
  v1::Refusal& refusal = *reply.add_refused();
  refusal.set_index(index);
  refusal.set_field(field);
  refusal.set_reason(reason);
  return refusal;
}

// The batch's sound exposures that are neither stored nor earlier in the batch. The rest are
// accounted for in the reply.
std::vector<Arrival> sort_out(const Snapshot& snapshot, const Stream& stream,
                              const v1::SendRequest& request, v1::SendReply& reply) {
  std::vector<Arrival> arrivals;
  arrivals.reserve(request.exposures_size());
  std::map<ExposureId, std::size_t> places;
  for (int index = 0; index < request.exposures_size(); ++index) {
    const v1::Exposure& message = request.exposures(index);
    Exposure exposure = from_proto(message);
    try {
      check_exposure(stream.target, exposure);
    } catch (const InvalidInput& error) {
      refuse(reply, index, error.field(), error.reason());
      continue;
    }
    ExposureId id{time_ms(exposure.time), exposure.source};
    std::optional<Exposure> earlier;
    const auto place = places.lower_bound(id);
    if (place != places.end() && place->first == id) {
      earlier = arrivals[place->second].exposure;
    } else if (stream.progress.exposures() > 0 && id.time_ms <= stream.progress.latest_ms()) {
      if (const auto stored = snapshot.exposure(request.target(), id)) {
        earlier = from_proto(*stored);
      }
    }
    if (!earlier) {
      places.emplace_hint(place, id, arrivals.size());
      arrivals.push_back({std::move(id), std::move(exposure), &message});
    } else if (same_measurement(*earlier, exposure)) {
      reply.set_duplicates(reply.duplicates() + 1);
    } else {
      refuse(reply, index, "time",
             "conflict: an exposure of this time and source is stored with other values; to "
             "replace it, retract it first")
          .set_conflict(true);
    }
  }
  return arrivals;
}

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
  const std::vector<Arrival> arrivals = sort_out(transaction, stream, request, reply);
  if (arrivals.empty()) return reply;
  // Once a stream has begun, odd fluxes are the sky's, and must not stop its feeder.
  if (stream.progress.exposures() == 0) check_unit(stream.target, arrivals);

  const std::string& name = request.target();
  v1::StoredProgress& progress = stream.progress;
  progress.set_changes(progress.changes() + 1);
  Stacks changed;
  std::optional<double> reached;
  for (const auto& [id, exposure, message] : arrivals) {
    const CellKey key = cell_key(stream.target, exposure.time);
    const auto [entry, first] = changed.try_emplace(key);
    if (first) entry->second = transaction.cell(name, key);
    fold(stream.target, exposure, entry->second);
    transaction.put_exposure(name, id, *message);

    if (is_late(stream, exposure.time, key)) progress.set_late_data_at(progress.changes());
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
  reply.set_accepted(arrivals.size());
  return reply;
}

}  // namespace palemap::daemon
