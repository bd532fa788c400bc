#include "palemap/daemon/pipeline/replacement.h"

#include <algorithm>
#include <array>
#include <map>

#include "palemap/daemon/pipeline/arrivals.h"
#include "palemap/daemon/pipeline/exchange.h"
#include "palemap/daemon/pipeline/limits.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/daemon/pipeline/retractions.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

// The most by which a new reduction is taken to move its times: the light's travel across Earth's
// orbit, 499 s, and the 69 s between UTC and TDB.
constexpr std::int64_t kLargestShiftMs = 600'000;
// With no exposure for this long beyond an end of the span, the visit ends there.
constexpr std::int64_t kPauseMs = 3 * kLargestShiftMs;

// The times, both included, over which one source's stored exposures are replaced.
struct Span {
  std::int64_t first_ms = 0;
  std::int64_t last_ms = 0;
  std::uint64_t staged = 0;
  std::int64_t shortest_step_ms = 2 * kLargestShiftMs;
  std::array<double, 2> end_lengths_s{};

  void extend(const ExposureId& id, const v1::Exposure& exposure) {
    if (staged++ == 0) {
      first_ms = id.time_ms;
      end_lengths_s[0] = exposure.exposure_s();
    } else {
      shortest_step_ms = std::min(shortest_step_ms, id.time_ms - last_ms);
    }
    last_ms = id.time_ms;
    end_lengths_s[1] = exposure.exposure_s();
  }

  // To the outer edges of the first and the last exposure, or half a step if that is more. A
  // neighbour that lies just there stays.
  void widen() {
    const auto margin_ms = [&](double length_s) {
      const auto length_ms = static_cast<std::int64_t>(1000 * length_s);
      return std::max<std::int64_t>(std::max(length_ms, staged > 1 ? shortest_step_ms : 0) / 2 - 2,
                                    1);
    };
    first_ms -= margin_ms(end_lengths_s[0]);
    last_ms += margin_ms(end_lengths_s[1]);
  }
};
using Spans = std::map<std::string, Span>;

// Short exposures can move by more than their length, which leaves the stored visit's first or last
// few outside the span. They go too, if the span has lost as many at its other end.
void take_in_overhangs(const Snapshot& snapshot, const std::string& name, Spans& spans) {
  struct Side {
    std::uint64_t near = 0;
    bool goes_on = false;
  };
  struct Stored {
    std::uint64_t inside = 0;
    std::array<Side, 2> sides;
  };
  std::map<std::string, Stored> found;
  std::int64_t first_ms = INT64_MAX, last_ms = 0;
  for (const auto& [source, span] : spans) {
    first_ms = std::min(first_ms, span.first_ms);
    last_ms = std::max(last_ms, span.last_ms);
  }
  const auto count = [&](const ExposureId& id, const v1::StoredExposure&) {
    const auto span = spans.find(id.source);
    if (span == spans.end()) return true;
    const bool after = id.time_ms > span->second.last_ms;
    const std::int64_t outside_ms =
        after ? id.time_ms - span->second.last_ms : span->second.first_ms - id.time_ms;
    Stored& stored = found[id.source];
    if (outside_ms <= 0) {
      ++stored.inside;
    } else if (outside_ms <= kLargestShiftMs) {
      ++stored.sides.at(after).near;
    } else if (outside_ms <= kPauseMs) {
      stored.sides.at(after).goes_on = true;
    }
    return true;
  };
  snapshot.visit_exposures({name}, count, {first_ms - kPauseMs},
                           ExposureId{last_ms + kPauseMs + 1});
  for (const auto& [source, stored] : found) {
    Span& span = spans[source];
    const auto& [before, after] = stored.sides;
    const Side& side = before.near > 0 ? before : after;
    const bool one_sided = (before.near > 0) != (after.near > 0);
    // Twice as many if the new reduction has been sent beside the old one already.
    const std::uint64_t visit = stored.inside + side.near;
    if (!one_sided || side.goes_on || (visit != span.staged && visit != 2 * span.staged)) continue;
    before.near > 0 ? span.first_ms -= kLargestShiftMs : span.last_ms += kLargestShiftMs;
  }
}

Spans spans_of(const Snapshot& snapshot, const Shelf& staged) {
  Spans spans;
  snapshot.visit_exposures(staged, [&](const ExposureId& id, const v1::StoredExposure& record) {
    spans[id.source].extend(id, record.exposure());
    return true;
  });
  for (auto& [source, span] : spans) span.widen();
  if (!spans.empty()) take_in_overhangs(snapshot, staged.target, spans);
  return spans;
}

auto find_stage(v1::StoredProgress& progress, std::uint64_t replacement) {
  return std::ranges::find(*progress.mutable_stages(), replacement, &v1::StoredStage::replacement);
}

[[noreturn]] void refuse_incomplete() {
  throw Refused(v1::Error::INVALID,
                "the daemon lacks batches of this replacement, as after a correction of the "
                "target, a restore or a pause of a day. Nothing was replaced; send it again");
}

}  // namespace

v1::SendReply stage(Transaction& transaction, Stream& stream, const v1::StageRequest& request) {
  v1::StoredProgress& progress = stream.progress;
  if (request.batch() == 0 &&
      find_stage(progress, request.replacement()) == progress.mutable_stages()->end()) {
    if (progress.stages_size() == kMaxStages) {
      drop_stages(transaction, stream, [oldest = progress.stages(0).replacement()](auto& each) {
        return each.replacement() == oldest;
      });
    }
    progress.add_stages()->set_replacement(request.replacement());
  }
  const auto begun = find_stage(progress, request.replacement());
  if (begun == progress.mutable_stages()->end() || request.batch() > begun->batches()) {
    refuse_incomplete();
  }

  const Shelf shelf{request.target(), Shelf::kStaged, request.replacement()};
  v1::SendReply reply;
  const std::vector<Arrival> arrivals =
      sort_out(transaction, stream.target, shelf, INT64_MAX, request.exposures(), reply);
  if (begun->exposures() == 0) check_unit(stream.target, arrivals);
  v1::StoredExposure record;
  for (const Arrival& arrival : arrivals) {
    *record.mutable_exposure() = to_proto(arrival.exposure);
    transaction.put_exposure(shelf, arrival.id, record);
    if (!arrival.stored) begun->set_exposures(begun->exposures() + 1);
  }
  begun->set_batches(std::max(begun->batches(), request.batch() + 1));
  begun->set_unix_s(unix_seconds());
  transaction.put_progress(request.target(), progress);
  return reply;
}

v1::SendReply replace(Transaction& transaction, Stream& stream, const v1::ReplaceRequest& request) {
  if (request.discard()) {
    drop_stages(transaction, stream,
                [&](const auto& each) { return each.replacement() == request.replacement(); });
    return {};
  }
  check_reason(request.reason());
  auto& stages = *stream.progress.mutable_stages();
  const auto begun = find_stage(stream.progress, request.replacement());
  if (begun == stages.end() || begun->batches() != request.batches()) refuse_incomplete();
  const std::uint64_t count = begun->exposures();
  stages.erase(begun);

  const Shelf staged{request.target(), Shelf::kStaged, request.replacement()};
  const Spans spans = spans_of(transaction, staged);
  const auto leaves = [&](const ExposureId& id, const v1::StoredExposure& record) {
    const auto span = spans.find(id.source);
    if (span == spans.end() || id.time_ms < span->second.first_ms ||
        id.time_ms > span->second.last_ms) {
      return false;
    }
    const auto twin = transaction.exposure(staged, id);
    return !twin || !same_measurement(from_proto(twin->exposure()), from_proto(record.exposure()));
  };
  const Exchanged done = exchange(transaction, stream, {leaves, staged, count, request.reason()});
  if (done.refused > 0) {
    throw Refused(v1::Error::INVALID, "nothing was replaced: " + done.first_refusal);
  }
  v1::SendReply reply;
  reply.set_accepted(done.added);
  reply.set_duplicates(done.duplicates);
  reply.set_overlapping(done.overlapping);
  reply.set_replaced(done.removed);
  reply.set_retraction(done.retraction);
  return reply;
}

bool drop_stages(Transaction& transaction, Stream& stream,
                 const std::function<bool(const v1::StoredStage&)>& is_dropped) {
  auto& stages = *stream.progress.mutable_stages();
  const int before = stages.size();
  for (auto each = stages.begin(); each != stages.end();) {
    if (is_dropped(*each)) {
      transaction.clear_shelf({stream.target.name, Shelf::kStaged, each->replacement()});
      each = stages.erase(each);
    } else {
      ++each;
    }
  }
  transaction.put_progress(stream.target.name, stream.progress);
  return stages.size() < before;
}

}  // namespace palemap::daemon
