#include "palemap/daemon/store/records.h"

#include <rocksdb/db.h>
#include <rocksdb/write_batch.h>

#include <algorithm>
#include <array>
#include <type_traits>
#include <utility>

#include "palemap/daemon/store/store.h"
#include "palemap/proto/summary.h"

namespace palemap::daemon {
namespace {

enum Table : char {
  kSettings = 'T',
  kProgress = 'P',
  kExposures = 'E',
  kCells = 'C',
  kEstimates = 'R',
  kSummaries = 'S',
  kRetracted = 'U',
};
constexpr std::array kAllTables = {kSettings,  kProgress,  kExposures, kCells,
                                   kEstimates, kSummaries, kRetracted};

std::string prefix_of(Table table, const std::string& target) {
  return static_cast<char>(table) + target + '\0';
}

// The first key past all that start with the prefix, which must not end in 0xff.
std::string end_of(std::string prefix) {
  ++prefix.back();
  return prefix;
}

// Big-endian, and offset by half the range if signed, so that bytes sort as numbers do.
template <typename Integer>
std::string ordered(Integer value) {
  using Bits = std::make_unsigned_t<Integer>;
  Bits bits = static_cast<Bits>(value) ^ static_cast<Bits>(std::numeric_limits<Integer>::min());
  std::string bytes(sizeof bits, '\0');
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, bits >>= 8) {
    *byte = static_cast<char>(bits & 0xff);
  }
  return bytes;
}

template <typename Integer>
Integer from_ordered(std::string_view bytes) {
  using Bits = std::make_unsigned_t<Integer>;
  Bits bits = 0;
  for (const char byte : bytes.substr(0, sizeof bits)) {
    bits = bits << 8 | static_cast<unsigned char>(byte);
  }
  return static_cast<Integer>(bits ^ static_cast<Bits>(std::numeric_limits<Integer>::min()));
}

// The number is inverted, so that the latest retraction comes first.
std::string retraction_prefix(const std::string& target, std::uint32_t retraction) {
  return prefix_of(kRetracted, target) + ordered(~retraction) + '\0';
}

[[noreturn]] void damaged(const std::string& what) {
  throw StoreError("the store is damaged: " + what + " cannot be read");
}

void check_read(const rocksdb::Status& status) {
  if (!status.ok()) throw StoreError("cannot read the store: " + status.ToString());
}

template <typename Message>
void parse(std::string_view bytes, Message& message) {
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    damaged("a " + message.GetTypeName());
  }
}

std::string encode(const CellKey& key) {
  return ordered(key.phase) + static_cast<char>(key.part) + ordered(key.spin_bin);
}

CellKey decode_cell_key(std::string_view bytes) {
  if (bytes.size() != 9) damaged("a cell's key");
  return {from_ordered<std::int32_t>(bytes), static_cast<Part>(bytes[4]),
          from_ordered<std::int32_t>(bytes.substr(5))};
}

v1::StoredCell to_stored(const Cell& cell) {
  v1::StoredCell stored;
  stored.set_exposures(cell.exposures);
  stored.set_weight(cell.weight);
  stored.set_days(cell.days);
  stored.set_days_squared(cell.days_squared);
  stored.set_turns(cell.turns);
  stored.set_turns_squared(cell.turns_squared);
  stored.mutable_to_star()->Assign(cell.to_star.begin(), cell.to_star.end());
  stored.mutable_to_observer()->Assign(cell.to_observer.begin(), cell.to_observer.end());
  for (const BandSums& band : cell.bands) {
    stored.add_band_count(band.count);
    stored.add_band_weight(band.weight);
    stored.add_band_albedo(band.albedo);
    stored.add_band_albedo_squared(band.albedo_squared);
    stored.add_band_highest_floor(band.highest_floor);
    stored.add_band_lowest_ceiling(band.lowest_ceiling);
  }
  return stored;
}

Cell from_stored(const v1::StoredCell& stored) {
  const int bands = stored.band_count_size();
  for (const int size :
       {stored.band_weight_size(), stored.band_albedo_size(), stored.band_albedo_squared_size(),
        stored.band_highest_floor_size(), stored.band_lowest_ceiling_size()}) {
    if (size != bands) damaged("a cell");
  }
  if (stored.to_star_size() != 3 || stored.to_observer_size() != 3) damaged("a cell");
  Cell cell{.exposures = stored.exposures(),
            .weight = stored.weight(),
            .days = stored.days(),
            .days_squared = stored.days_squared(),
            .turns = stored.turns(),
            .turns_squared = stored.turns_squared()};
  std::copy_n(stored.to_star().begin(), 3, cell.to_star.begin());
  std::copy_n(stored.to_observer().begin(), 3, cell.to_observer.begin());
  cell.bands.reserve(bands);
  for (int b = 0; b < bands; ++b) {
    cell.bands.push_back({.count = stored.band_count(b),
                          .weight = stored.band_weight(b),
                          .albedo = stored.band_albedo(b),
                          .albedo_squared = stored.band_albedo_squared(b),
                          .highest_floor = stored.band_highest_floor(b),
                          .lowest_ceiling = stored.band_lowest_ceiling(b)});
  }
  return cell;
}

}  // namespace

std::string encode(const ExposureId& id) { return ordered(id.time_ms) + id.source; }

std::optional<ExposureId> decode_exposure_id(std::string_view bytes) {
  if (bytes.size() < sizeof(std::int64_t)) return {};
  return ExposureId{from_ordered<std::int64_t>(bytes),
                    std::string(bytes.substr(sizeof(std::int64_t)))};
}

Snapshot::Snapshot(const Store& store) : Snapshot(store.for_reading()) {}

Snapshot::Snapshot(std::shared_ptr<rocksdb::DB> database)
    : database_(std::move(database)), moment_(database_->GetSnapshot()) {}

Snapshot::~Snapshot() { database_->ReleaseSnapshot(moment_); }

template <typename Message>
std::optional<Message> Snapshot::get(const std::string& key) const {
  rocksdb::ReadOptions options;
  options.snapshot = moment_;
  options.fill_cache = key.front() != kEstimates;
  rocksdb::PinnableSlice bytes;
  const auto status = database_->Get(options, database_->DefaultColumnFamily(), key, &bytes);
  if (status.IsNotFound()) return {};
  check_read(status);
  Message message;
  parse(bytes.ToStringView(), message);
  return message;
}

void Snapshot::scan(const std::string& prefix, const std::string& first,
                    const std::function<bool(std::string_view, std::string_view)>& visit) const {
  const std::string end = end_of(prefix);
  const rocksdb::Slice bound(end);
  rocksdb::ReadOptions options;
  options.snapshot = moment_;
  options.iterate_upper_bound = &bound;
  const std::unique_ptr<rocksdb::Iterator> entry(database_->NewIterator(options));
  for (entry->Seek(prefix + first); entry->Valid(); entry->Next()) {
    if (!visit(entry->key().ToStringView().substr(prefix.size()), entry->value().ToStringView())) {
      break;
    }
  }
  check_read(entry->status());
}

std::vector<std::string> Snapshot::target_names() const {
  std::vector<std::string> names;
  scan({kSettings}, {}, [&](std::string_view key, std::string_view) {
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

std::optional<v1::Exposure> Snapshot::exposure(const std::string& target,
                                               const ExposureId& id) const {
  return get<v1::Exposure>(prefix_of(kExposures, target) + encode(id));
}

void Snapshot::visit_exposures(const std::string& target, const ExposureId& first,
                               const ExposureVisitor& visit) const {
  scan_exposures(prefix_of(kExposures, target), encode(first), visit);
}

void Snapshot::visit_retracted(const std::string& target, std::uint32_t retraction,
                               const ExposureVisitor& visit) const {
  scan_exposures(retraction_prefix(target, retraction), {}, visit);
}

std::uint32_t Snapshot::last_retraction(const std::string& target) const {
  std::uint32_t retraction = 0;
  scan(prefix_of(kRetracted, target), {}, [&](std::string_view key, std::string_view) {
    retraction = ~from_ordered<std::uint32_t>(key);
    return false;
  });
  return retraction;
}

void Snapshot::scan_exposures(const std::string& prefix, const std::string& first,
                              const ExposureVisitor& visit) const {
  v1::Exposure exposure;
  scan(prefix, first, [&](std::string_view key, std::string_view value) {
    const auto id = decode_exposure_id(key);
    if (!id) damaged("an exposure's key");
    parse(value, exposure);
    return visit(*id, exposure);
  });
}

Cell Snapshot::cell(const std::string& target, const CellKey& key) const {
  const auto stored = get<v1::StoredCell>(prefix_of(kCells, target) + encode(key));
  return stored ? from_stored(*stored) : Cell();
}

Stacks Snapshot::stacks(const std::string& target, const std::optional<CellKey>& end) const {
  Stacks stacks;
  v1::StoredCell stored;
  scan(prefix_of(kCells, target), {}, [&](std::string_view bytes, std::string_view value) {
    const CellKey key = decode_cell_key(bytes);
    if (end && key >= *end) return false;
    parse(value, stored);
    stacks.emplace_hint(stacks.end(), key, from_stored(stored));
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
    scan(prefix_of(kCells, target), after ? ordered(*after + 1) : "",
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
  return get<v1::Estimate>(prefix_of(kEstimates, target) + ordered(revision));
}

std::optional<v1::Estimate> Snapshot::summary(const std::string& target,
                                              std::uint32_t revision) const {
  return get<v1::Estimate>(prefix_of(kSummaries, target) + ordered(revision));
}

Transaction::Transaction(Store& store)
    : Snapshot(store.for_writing()),
      store_(store),
      batch_(std::make_unique<rocksdb::WriteBatch>()) {}

Transaction::~Transaction() = default;

void Transaction::put(const std::string& key, const google::protobuf::MessageLite& value) {
  if (!value.SerializeToString(&buffer_) || !batch_->Put(key, buffer_).ok()) {
    throw StoreError("a " + value.GetTypeName() + " is too large to store");
  }
}

void Transaction::put_settings(const v1::Target& settings) {
  put(prefix_of(kSettings, settings.name()), settings);
}

void Transaction::put_progress(const std::string& target, const v1::StoredProgress& progress) {
  put(prefix_of(kProgress, target), progress);
}

void Transaction::put_exposure(const std::string& target, const ExposureId& id,
                               const v1::Exposure& exposure) {
  put(prefix_of(kExposures, target) + encode(id), exposure);
}

void Transaction::remove_exposure(const std::string& target, const ExposureId& id) {
  batch_->Delete(prefix_of(kExposures, target) + encode(id));
}

void Transaction::put_cell(const std::string& target, const CellKey& key, const Cell& cell) {
  put(prefix_of(kCells, target) + encode(key), to_stored(cell));
}

void Transaction::replace_stacks(const std::string& target, const Stacks& stacks) {
  const std::string prefix = prefix_of(kCells, target);
  scan(prefix, {}, [&](std::string_view key, std::string_view) {
    batch_->Delete(prefix + std::string(key));
    return true;
  });
  for (const auto& [key, sums] : stacks) put_cell(target, key, sums);
}

void Transaction::put_estimate(const v1::Estimate& estimate) {
  const std::string revision = ordered(estimate.revision());
  put(prefix_of(kEstimates, estimate.target()) + revision, estimate);
  put(prefix_of(kSummaries, estimate.target()) + revision, summary_of(estimate));
}

void Transaction::put_retracted(const std::string& target, std::uint32_t retraction,
                                const ExposureId& id, const v1::Exposure& exposure) {
  put(retraction_prefix(target, retraction) + encode(id), exposure);
}

void Transaction::remove_retracted(const std::string& target, std::uint32_t retraction,
                                   const ExposureId& id) {
  batch_->Delete(retraction_prefix(target, retraction) + encode(id));
}

void Transaction::remove_range(const std::string& first, const std::string& end) {
  if (!batch_->DeleteRange(first, end).ok()) throw StoreError("the change is too large to store");
}

void Transaction::remove_all_retracted(const std::string& target) {
  const std::string prefix = prefix_of(kRetracted, target);
  remove_range(prefix, end_of(prefix));
}

void Transaction::remove_estimates(const std::string& target, std::uint32_t last_revision) {
  for (const Table table : {kEstimates, kSummaries}) {
    const std::string prefix = prefix_of(table, target);
    remove_range(prefix, prefix + ordered(last_revision + 1));
  }
}

void Transaction::remove_target(const std::string& target) {
  for (const Table table : kAllTables) {
    const std::string prefix = prefix_of(table, target);
    remove_range(prefix, end_of(prefix));
  }
}

void Transaction::commit() { store_.write(database(), *batch_); }

void reclaim_space(Store& store, const std::string& target, Deleted deleted) {
  std::vector<Table> tables = {kExposures, kCells, kEstimates, kRetracted};
  if (deleted == Deleted::kRevisions) tables = {kEstimates};
  if (deleted == Deleted::kRetracted) tables = {kExposures, kRetracted};
  for (const Table table : tables) {
    const std::string prefix = prefix_of(table, target);
    store.compact(prefix, end_of(prefix));
  }
}

}  // namespace palemap::daemon
