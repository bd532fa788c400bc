#include <algorithm>
#include <utility>

#include "palemap/daemon/store/encoding.h"
#include "palemap/daemon/store/packed_estimate.h"
#include "palemap/daemon/store/records.h"
#include "palemap/daemon/store/store.h"

namespace palemap::daemon {
namespace {

// Format 1 kept no stays. What it stored has been there from the start.
void fill_in_stay(const Shelf& shelf, v1::StoredExposure& record) {
  if (shelf.kind == Shelf::kStored && record.stays().empty()) record.add_stays();
}

}  // namespace

void check_count(const std::string& target, std::uint64_t found, std::uint64_t counted) {
  if (found == counted) return;
  throw StoreError("the store is damaged: " + std::to_string(found) + " exposures of \"" + target +
                   "\" can be read where " + std::to_string(counted) + " were stored");
}

Snapshot::Snapshot(const Store& store) : Snapshot(store.for_reading()) {}

Snapshot::Snapshot(std::shared_ptr<rocksdb::DB> database) : reader_(std::move(database)) {}

template <typename Message>
std::optional<Message> Snapshot::get(const std::string& key) const {
  std::optional<Message> message;
  reader_.get(key, /*cache=*/true,
              [&](std::string_view bytes) { parse(bytes, message.emplace()); });
  return message;
}

std::vector<std::string> Snapshot::target_names() const {
  std::vector<std::string> names;
  reader_.scan({{kSettings}}, [&](std::string_view key, std::string_view) {
    names.emplace_back(key.substr(0, key.size() - 1));
    return true;
  });
  return names;
}

std::optional<v1::Target> Snapshot::settings(const std::string& target) const {
  return get<v1::Target>(prefix_of(kSettings, target));
}

v1::StoredProgress Snapshot::progress(const std::string& target) const {
  return get<v1::StoredProgress>(prefix_of(kProgress, target)).value_or(v1::StoredProgress());
}

std::optional<v1::StoredExposure> Snapshot::exposure(const Shelf& shelf,
                                                     const ExposureId& id) const {
  auto record = get<v1::StoredExposure>(prefix_of(shelf) + encode(id));
  if (record) fill_in_stay(shelf, *record);
  return record;
}

void Snapshot::visit_exposures(const Shelf& shelf, const ExposureVisitor& visit,
                               const ExposureId& first,
                               const std::optional<ExposureId>& end) const {
  v1::StoredExposure record;
  reader_.scan({prefix_of(shelf), encode(first), end ? encode(*end) : ""},
               [&](std::string_view key, std::string_view value) {
                 const auto id = decode_exposure_id(key);
                 if (!id) damaged("an exposure's key");
                 parse(value, record);
                 fill_in_stay(shelf, record);
                 return visit(*id, record);
               });
}

void Snapshot::visit_retractions(
    const std::string& target,
    const std::function<bool(const v1::StoredRetraction&)>& visit) const {
  bool more = true;
  v1::StoredRetraction retraction;
  reader_.scan({prefix_of(kRetractions, target)}, [&](std::string_view, std::string_view value) {
    parse(value, retraction);
    return more = visit(retraction);
  });
  // Those of format 1 are older, and have only their exposures to show them.
  const v1::StoredProgress counts = progress(target);
  std::uint32_t below =
      counts.first_described() > 0 ? counts.first_described() : counts.retractions() + 1;
  while (more && below > 1 && counts.retracted() > 0) {
    retraction.Clear();
    reader_.scan({prefix_of(kRetracted, target), latest_first(below - 1)},
                 [&](std::string_view key, std::string_view) {
                   below = ~from_ordered<std::uint32_t>(key);
                   retraction.mutable_description()->set_number(below);
                   return false;
                 });
    more = retraction.has_description() && visit(retraction);
  }
}

std::optional<v1::StoredRetraction> Snapshot::retraction(const std::string& target,
                                                         std::uint32_t number) const {
  return get<v1::StoredRetraction>(prefix_of(kRetractions, target) + latest_first(number));
}

Cell Snapshot::cell(const std::string& target, const CellKey& key) const {
  const auto stored = get<v1::StoredCell>(prefix_of(kCells, target) + encode(key));
  return stored ? from_stored(*stored) : Cell();
}

Stacks Snapshot::stacks(const std::string& target) const {
  Stacks stacks;
  v1::StoredCell stored;
  reader_.scan({prefix_of(kCells, target)}, [&](std::string_view key, std::string_view value) {
    parse(value, stored);
    stacks.emplace_hint(stacks.end(), decode_cell_key(key), from_stored(stored));
    return true;
  });
  return stacks;
}

std::vector<std::int32_t> Snapshot::phases(const std::string& target,
                                           std::optional<std::int32_t> after,
                                           std::int32_t last) const {
  std::vector<std::int32_t> found;
  // Each phase's first cell tells, so this seeks from one to the next.
  while (!after || *after < last) {
    std::optional<CellKey> first;
    reader_.scan({prefix_of(kCells, target), after ? ordered(*after + 1) : ""},
                 [&](std::string_view bytes, std::string_view) {
                   first = decode_cell_key(bytes);
                   return false;
                 });
    if (!first || first->phase > last) break;
    if (first->part != Part::kAfterWindow) found.push_back(first->phase);
    after = first->phase;
  }
  return found;
}

std::optional<v1::Estimate> Snapshot::estimate(const std::string& target,
                                               std::uint32_t revision) const {
  std::optional<v1::Estimate> estimate;
  if (const auto packed = packed_estimate(target, revision)) estimate = unpacked(target, *packed);
  return estimate;
}

std::optional<std::string> Snapshot::packed_estimate(const std::string& target,
                                                     std::uint32_t revision) const {
  std::optional<std::string> packed;
  reader_.get(prefix_of(kEstimates, target) + ordered(revision), /*cache=*/false,
              [&](std::string_view bytes) { packed = bytes; });
  return packed;
}

v1::Estimate Snapshot::unpacked(const std::string& target, std::string_view packed) const {
  if (base_of(packed) == 0) return unpack_estimate(packed);
  const std::optional<std::string> base = packed_estimate(target, base_of(packed));
  if (!base) damaged("a revision's base");
  return unpack_estimate(packed, *base);
}

std::optional<v1::Estimate> Snapshot::summary(const std::string& target,
                                              std::uint32_t revision) const {
  return get<v1::Estimate>(prefix_of(kSummaries, target) + ordered(revision));
}

std::optional<v1::StoredSelection> Snapshot::selection(const std::string& target,
                                                       std::uint32_t revision) const {
  return get<v1::StoredSelection>(prefix_of(kSelections, target) + ordered(revision));
}

std::optional<v1::StoredReceipt> Snapshot::receipt(const std::string& request) const {
  return get<v1::StoredReceipt>(static_cast<char>(kReceipts) + request);
}

}  // namespace palemap::daemon
