#include "palemap/daemon/pipeline/retractions.h"

#include <algorithm>

#include "palemap/core/limits.h"
#include "palemap/daemon/pipeline/exchange.h"
#include "palemap/daemon/pipeline/limits.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/daemon/pipeline/stays.h"

namespace palemap::daemon {
namespace {

struct RetractedSpan {
  std::int64_t first_ms = 0;
  std::int64_t last_ms = 0;
  std::optional<std::string> source;

  bool holds(const ExposureId& id) const {
    return id.time_ms >= first_ms && id.time_ms <= last_ms && (!source || *source == id.source);
  }
};

RetractedSpan span_of(const Target& target, const v1::RetractRequest& request) {
  if (!request.has_first_time() || !request.has_last_time() ||
      !(request.first_time() <= request.last_time())) {
    throw Refused(v1::Error::INVALID,
                  "a retraction needs first_time and last_time, as Julian dates in that order");
  }
  const auto bounded_ms = [&](double time) {
    constexpr double kReach = kMaxDaysFromEpoch + 1;
    return time_ms(std::clamp(time, target.epoch - kReach, target.epoch + kReach));
  };
  RetractedSpan span{bounded_ms(request.first_time()), bounded_ms(request.last_time())};
  if (request.has_source()) span.source = request.source();
  return span;
}

void count_in(v1::Retraction& description, double time) {
  if (description.exposures() == 0) description.set_first_time(time);
  description.set_last_time(time);
  description.set_exposures(description.exposures() + 1);
}

v1::Retraction describe(const Snapshot& snapshot, const std::string& name,
                        const v1::StoredRetraction& retraction) {
  if (retraction.made_at() > 0) return retraction.description();
  return count_shelf(snapshot, {name, Shelf::kRetracted, retraction.description().number()});
}

}  // namespace

void check_reason(const std::string& reason) {
  if (reason.size() > kMaxReasonBytes) {
    throw Refused(v1::Error::LIMIT, "reason: is " + std::to_string(reason.size()) +
                                        " bytes long; the limit is " +
                                        std::to_string(kMaxReasonBytes));
  }
  for (std::size_t at = 0; at < reason.size(); ++at) {
    // In UTF-8, the controls from U+0080 to U+009F are 0xc2 and then that byte.
    const auto byte = static_cast<unsigned char>(reason[at]);
    if (byte < ' ' || byte == 0x7f || (at > 0 && reason[at - 1] == '\xc2' && byte < 0xa0)) {
      throw Refused(v1::Error::INVALID, "reason: must be one line, with no control character");
    }
  }
}

v1::RetractReply preview_retraction(const Snapshot& snapshot, const Stream& stream,
                                    const v1::RetractRequest& request) {
  check_reason(request.reason());
  const RetractedSpan span = span_of(stream.target, request);
  v1::Retraction found;
  const auto count = [&](const ExposureId& id, const v1::StoredExposure& record) {
    if (span.holds(id)) count_in(found, record.exposure().time());
    return true;
  };
  snapshot.visit_exposures({stream.target.name}, count, {span.first_ms},
                           ExposureId{span.last_ms + 1});
  v1::RetractReply reply;
  const std::uint64_t stored = stream.progress.exposures();
  reply.set_retracted(found.exposures());
  reply.set_remaining(stored - std::min(stored, found.exposures()));
  if (found.exposures() > 0) {
    reply.set_first_time(found.first_time());
    reply.set_last_time(found.last_time());
  }
  return reply;
}

v1::RetractReply retract(Transaction& transaction, Stream& stream,
                         const v1::RetractRequest& request) {
  v1::RetractReply reply = preview_retraction(transaction, stream, request);
  if (reply.retracted() == 0) return reply;
  const RetractedSpan span = span_of(stream.target, request);
  const auto leaves = [&](const ExposureId& id, const v1::StoredExposure&) {
    return span.holds(id);
  };
  const Exchanged done =
      exchange(transaction, stream, {.leaves = leaves, .reason = request.reason()});
  reply.set_retraction(done.retraction);
  return reply;
}

v1::UndoReply undo_retraction(Transaction& transaction, Stream& stream, std::uint32_t number) {
  const std::string& name = stream.target.name;
  v1::StoredProgress& progress = stream.progress;
  if (number == 0 || number > progress.retractions()) {
    throw Refused(v1::Error::INVALID, in_quotes(name) + " has no retraction " +
                                          std::to_string(number) + "; it has had " +
                                          std::to_string(progress.retractions()));
  }
  const Shelf aside{name, Shelf::kRetracted, number};
  std::optional<v1::StoredRetraction> undone = transaction.retraction(name, number);
  const v1::Retraction kept = undone ? undone->description() : count_shelf(transaction, aside);
  if (kept.exposures() + kept.added() == 0) return {};

  Exchange undoing{.incoming = aside, .incoming_count = kept.exposures(), .reason = kept.reason()};
  if (kept.added() > 0) {
    undoing.leaves = [made_at = undone->made_at()](const auto&, const v1::StoredExposure& record) {
      return began_stay_at(record, made_at);
    };
    if (kept.undoes() == 0) undoing.undoes = number;
  }
  const Exchanged done = exchange(transaction, stream, undoing);
  if (undone && done.refused > 0) {
    undone->mutable_description()->set_exposures(done.refused);
    undone->mutable_description()->clear_added();
    transaction.put_retraction(name, *undone);
  } else if (undone) {
    transaction.remove_retraction(name, number);
  }
  progress.set_retracted(progress.retracted() - (kept.exposures() - done.refused));
  transaction.put_progress(name, progress);

  v1::UndoReply reply;
  reply.set_restored(done.added);
  reply.set_duplicates(done.duplicates);
  reply.set_refused(done.refused);
  reply.set_reason(done.first_refusal);
  reply.set_removed(done.removed);
  reply.set_retraction(done.retraction);
  reply.set_overlapping(done.overlapping);
  return reply;
}

v1::RetractionsReply list_retractions(const Snapshot& snapshot, const std::string& name) {
  v1::RetractionsReply reply;
  snapshot.visit_retractions(name, [&](const v1::StoredRetraction& retraction) {
    *reply.add_retractions() = describe(snapshot, name, retraction);
    return true;
  });
  return reply;
}

std::uint32_t next_to_undo(const Snapshot& snapshot, const std::string& name) {
  std::uint32_t number = 0;
  snapshot.visit_retractions(name, [&](const v1::StoredRetraction& retraction) {
    if (retraction.description().undoes() == 0) number = retraction.description().number();
    return number == 0;
  });
  return number;
}

v1::Retraction count_shelf(const Snapshot& snapshot, const Shelf& shelf) {
  v1::Retraction description;
  description.set_number(shelf.number);
  snapshot.visit_exposures(shelf, [&](const ExposureId&, const v1::StoredExposure& record) {
    count_in(description, record.exposure().time());
    return true;
  });
  return description;
}

void forget_retracted(Transaction& transaction, Stream& stream) {
  transaction.remove_all_retracted(stream.target.name);
  stream.progress.clear_retracted();
  stream.progress.set_forgotten_at(stream.progress.changes());
}

}  // namespace palemap::daemon
