#include "palemap/daemon/pipeline/arrivals.h"

#include <map>

#include "palemap/core/folding/albedo.h"
#include "palemap/core/folding/band_merge.h"
#include "palemap/core/invalid_input.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

constexpr int kScaleRun = 16;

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
  Sorter(const Snapshot& snapshot, const Target& target, const Shelf& shelf, std::int64_t latest_ms,
         v1::SendReply& reply)
      : snapshot_(snapshot), target_(target), shelf_(shelf), latest_ms_(latest_ms), reply_(reply) {}

  std::vector<Arrival> sort_out(const Rows& rows) && {
    arrivals_.reserve(rows.size());
    for (int index = 0; index < rows.size(); ++index) take(index, rows[index]);
    return std::move(arrivals_);
  }

 private:
  void take(int index, const v1::Exposure& message) {
    Exposure row = from_proto(message);
    try {
      check_exposure(target_, row);
    } catch (const InvalidInput& error) {
      refuse(reply_, index, error.field(), error.reason());
      return;
    }
    std::vector<ExposureId> ids = identities_of(row);
    for (const ExposureId& id : ids) {
      if (merge_with(id, index, row)) return;
    }
    add({std::move(ids.front()), std::move(row), &message});
    reply_.set_accepted(reply_.accepted() + 1);
  }

  // Returns false if neither the batch nor the shelf has the row's exposure under `id`.
  bool merge_with(const ExposureId& id, int index, const Exposure& row) {
    if (const auto place = places_.find(id); place != places_.end()) {
      Arrival& arrival = arrivals_[place->second];
      if (!same_instant(arrival.exposure.time, row.time)) return false;
      if (adds_bands(index, row, arrival.exposure)) arrival.message = nullptr;
      return true;
    }
    if (id.time_ms > latest_ms_) return false;
    auto stored = snapshot_.exposure(shelf_, id);
    if (!stored || !same_instant(stored->exposure().time(), row.time)) return false;
    Exposure merged = from_proto(stored->exposure());
    if (adds_bands(index, row, merged)) add({id, std::move(merged), nullptr, std::move(stored)});
    return true;
  }

  bool adds_bands(int index, const Exposure& row, Exposure& exposure) {
    const BandMerge merge = merge_bands(target_, row, exposure);
    if (merge.outcome == BandMerge::kAdded) {
      reply_.set_accepted(reply_.accepted() + 1);
      reply_.set_merged(reply_.merged() + 1);
    } else if (merge.outcome == BandMerge::kDuplicate) {
      reply_.set_duplicates(reply_.duplicates() + 1);
    } else {
      refuse(reply_, index, "time",
             shelf_.kind == Shelf::kStaged
                 ? "conflict: an earlier row has this time and source but another value of " +
                       merge.column
                 : conflict_in(merge.column) +
                       "; to replace it, retract it first, or use palemap replay --replace")
          .set_conflict(true);
    }
    return merge.outcome == BandMerge::kAdded;
  }

  void add(Arrival arrival) {
    places_.emplace_hint(places_.end(), arrival.id, arrivals_.size());
    arrivals_.push_back(std::move(arrival));
  }

  const Snapshot& snapshot_;
  const Target& target_;
  const Shelf& shelf_;
  std::int64_t latest_ms_;
  v1::SendReply& reply_;
  std::vector<Arrival> arrivals_;
  std::map<ExposureId, std::size_t> places_;
};

}  // namespace

std::vector<Arrival> sort_out(const Snapshot& snapshot, const Target& target, const Shelf& shelf,
                              std::int64_t latest_ms, const Rows& rows, v1::SendReply& reply) {
  return Sorter(snapshot, target, shelf, latest_ms, reply).sort_out(rows);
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

std::vector<ExposureId> identities_of(const Exposure& row) {
  std::vector<ExposureId> ids = {{time_ms(row.time), row.source}};
  if (const auto other_ms = neighbouring_ms(row.time)) ids.push_back({*other_ms, row.source});
  return ids;
}

std::string conflict_in(const std::string& column) {
  return "conflict: an exposure of this time and source is stored with another value of " + column;
}

}  // namespace palemap::daemon
