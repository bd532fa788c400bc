#include "palemap/daemon/pipeline/exposure_pages.h"

#include <map>
#include <utility>
#include <vector>

#include "palemap/daemon/pipeline/limits.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/daemon/pipeline/stays.h"

namespace palemap::daemon {
namespace {

v1::ExposuresCursor cursor_of(const Snapshot& snapshot, const v1::ExposuresRequest& request,
                              const v1::StoredProgress& progress,
                              std::optional<std::uint32_t> revision) {
  v1::ExposuresCursor cursor;
  if (!request.cursor().empty()) {
    if (cursor.ParseFromString(request.cursor()) && cursor.has_selection() &&
        cursor.selection().changes() <= progress.changes()) {
      return cursor;
    }
    throw Refused(v1::Error::INVALID, "the cursor is not one that a reply gave");
  }
  if (!revision) {
    cursor.mutable_selection()->set_changes(progress.changes());
    cursor.mutable_selection()->set_exposures(progress.exposures());
  } else if (const auto selection = snapshot.selection(request.target(), *revision)) {
    *cursor.mutable_selection() = *selection;
  } else {
    throw Refused(v1::Error::PRUNED,
                  "revision " + std::to_string(*revision) + " of " + in_quotes(request.target()) +
                      " was made by a release that did not record its exposures");
  }
  return cursor;
}

// The earliest exposures of a selection that fit into a page, from several shelves.
class Page {
 public:
  Page(const v1::StoredSelection& selection, ExposureId first)
      : selection_(selection), first_(std::move(first)) {}

  void read(const Snapshot& snapshot, const Shelf& shelf) {
    // What is passed over counts too, so that no page takes long.
    std::size_t scanned = 0;
    const auto take = [&](const ExposureId& id, const v1::StoredExposure& record) {
      if (scanned >= kPageBytes) end_before(id);
      if ((next_ && id >= *next_) || is_past_the_end(record.exposure().time() - 1)) return false;
      scanned += record.exposure().ByteSizeLong();
      auto exposure = as_of(record, selection_.changes());
      if (exposure && !is_past_the_end(exposure->time())) add(id, std::move(*exposure));
      return true;
    };
    snapshot.visit_exposures(shelf, take, first_);
  }

  const std::optional<ExposureId>& next() const { return next_; }

  void move_into(v1::ExposuresReply& reply) {
    for (auto& [id, exposure] : exposures_) *reply.add_exposures() = std::move(exposure);
  }

 private:
  bool is_past_the_end(double time) const {
    return selection_.has_end_time() && time >= selection_.end_time();
  }

  void add(const ExposureId& id, v1::Exposure exposure) {
    bytes_ += exposure.ByteSizeLong();
    exposures_.emplace_hint(exposures_.end(), id, std::move(exposure));
    while (bytes_ > 2 * kPageBytes && exposures_.size() > 1) end_before(exposures_.rbegin()->first);
  }

  void end_before(const ExposureId& id) {
    if (!next_ || id < *next_) next_ = id;
    for (auto late = exposures_.lower_bound(*next_); late != exposures_.end();) {
      bytes_ -= late->second.ByteSizeLong();
      late = exposures_.erase(late);
    }
  }

  const v1::StoredSelection& selection_;
  ExposureId first_;
  std::optional<ExposureId> next_;
  std::map<ExposureId, v1::Exposure> exposures_;
  std::size_t bytes_ = 0;
};

}  // namespace

v1::ExposuresReply exposure_page(const Snapshot& snapshot, const v1::ExposuresRequest& request,
                                 std::optional<std::uint32_t> revision) {
  const std::string& name = request.target();
  const v1::StoredProgress progress = snapshot.progress(name);
  v1::ExposuresCursor cursor = cursor_of(snapshot, request, progress, revision);
  const v1::StoredSelection& selection = cursor.selection();

  Page page(selection, {cursor.next_ms(), cursor.next_source()});
  page.read(snapshot, {name});
  const auto read_if_later = [&](const v1::StoredRetraction& retraction) {
    if (retraction.made_at() <= selection.changes()) return false;
    page.read(snapshot, {name, Shelf::kRetracted, retraction.description().number()});
    return true;
  };
  if (progress.retraction_at() > selection.changes())
    snapshot.visit_retractions(name, read_if_later);
  v1::ExposuresReply reply;
  page.move_into(reply);
  cursor.set_read(cursor.read() + reply.exposures_size());
  if (const auto& next = page.next()) {
    cursor.set_next_ms(next->time_ms);
    cursor.set_next_source(next->source);
    reply.set_cursor(cursor.SerializeAsString());
    return reply;
  }
  if (cursor.read() < selection.exposures() && selection.changes() < progress.forgotten_at()) {
    throw Refused(v1::Error::PRUNED, std::to_string(selection.exposures() - cursor.read()) +
                                         " of those " + std::to_string(selection.exposures()) +
                                         " exposures have since been retracted and pruned");
  }
  check_count(name, cursor.read(), selection.exposures());
  return reply;
}

}  // namespace palemap::daemon
