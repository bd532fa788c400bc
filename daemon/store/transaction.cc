#include <rocksdb/write_batch.h>

#include "palemap/daemon/store/bulk_write.h"
#include "palemap/daemon/store/encoding.h"
#include "palemap/daemon/store/packed_estimate.h"
#include "palemap/daemon/store/records.h"
#include "palemap/daemon/store/store.h"
#include "palemap/proto/summary.h"

namespace palemap::daemon {

// Revisions 1, 17, 33 and so on are the bases of those that follow them.
constexpr std::uint32_t kRevisionsPerBase = 16;

Transaction::Transaction(Store& store)
    : Snapshot(store.for_writing()),
      store_(store),
      batch_(std::make_unique<rocksdb::WriteBatch>()) {}

Transaction::~Transaction() = default;

void Transaction::allow_bulk() {
  if (!bulk_) bulk_ = std::make_unique<BulkWrite>(store_, reader_.database());
}

void Transaction::spill_if_large() {
  if (bulk_ && batch_->GetDataSize() > store_.bulk_bytes_) bulk_->take(*batch_);
}

void Transaction::put(const std::string& key, const google::protobuf::MessageLite& value) {
  if (!value.SerializeToString(&buffer_))
    throw StoreError("a " + value.GetTypeName() + " is too large to store");
  put_bytes(key, buffer_);
}

void Transaction::put_bytes(const std::string& key, const std::string& value) {
  if (!batch_->Put(key, value).ok()) throw StoreError("the change is too large to store");
  spill_if_large();
}

void Transaction::remove(const std::string& key) {
  batch_->Delete(key);
  spill_if_large();
}

void Transaction::remove_range(const std::string& first, const std::string& end) {
  if (!batch_->DeleteRange(first, end).ok()) throw StoreError("the change is too large to store");
}

void Transaction::put_settings(const v1::Target& settings) {
  put(prefix_of(kSettings, settings.name()), settings);
}

void Transaction::put_progress(const std::string& target, const v1::StoredProgress& progress) {
  put(prefix_of(kProgress, target), progress);
}

void Transaction::put_exposure(const Shelf& shelf, const ExposureId& id,
                               const v1::StoredExposure& record) {
  put(prefix_of(shelf) + encode(id), record);
}

void Transaction::remove_exposure(const Shelf& shelf, const ExposureId& id) {
  remove(prefix_of(shelf) + encode(id));
}

void Transaction::put_retraction(const std::string& target,
                                 const v1::StoredRetraction& retraction) {
  put(prefix_of(kRetractions, target) + latest_first(retraction.description().number()),
      retraction);
}

void Transaction::remove_retraction(const std::string& target, std::uint32_t number) {
  remove(prefix_of(kRetractions, target) + latest_first(number));
}

void Transaction::put_cell(const std::string& target, const CellKey& key, const Cell& cell) {
  put(prefix_of(kCells, target) + encode(key), to_stored(cell));
}

void Transaction::replace_stacks(const std::string& target, const Stacks& stacks) {
  const std::string prefix = prefix_of(kCells, target);
  reader_.scan({prefix}, [&](std::string_view key, std::string_view) {
    remove(prefix + std::string(key));
    return true;
  });
  for (const auto& [key, sums] : stacks) put_cell(target, key, sums);
}

void Transaction::put_estimate(const v1::Estimate& estimate, const v1::StoredSelection& selection) {
  const std::string revision = ordered(estimate.revision());
  const std::uint32_t base = (estimate.revision() - 1) / kRevisionsPerBase * kRevisionsPerBase + 1;
  // The base may be this very revision, or may have been pruned.
  const std::optional<std::string> found = packed_estimate(estimate.target(), base);
  put_bytes(prefix_of(kEstimates, estimate.target()) + revision,
            found && base < estimate.revision() ? pack_estimate(estimate, base, *found)
                                                : pack_estimate(estimate));
  put(prefix_of(kSummaries, estimate.target()) + revision, summary_of(estimate));
  if (selection.changes() > 0) put(prefix_of(kSelections, estimate.target()) + revision, selection);
}

void Transaction::put_receipt(const std::string& request, const v1::StoredReceipt& receipt) {
  put(static_cast<char>(kReceipts) + request, receipt);
}

void Transaction::remove_receipts_before(double unix_s) {
  const std::string prefix{kReceipts};
  v1::StoredReceipt receipt;
  reader_.scan({prefix}, [&](std::string_view request, std::string_view value) {
    parse(value, receipt);
    if (receipt.unix_s() < unix_s) remove(prefix + std::string(request));
    return true;
  });
}

void Transaction::clear_shelf(const Shelf& shelf) {
  remove_range(prefix_of(shelf), end_of(prefix_of(shelf)));
}

void Transaction::remove_all_retracted(const std::string& target) {
  for (const Table table : {kRetracted, kRetractions}) {
    const std::string prefix = prefix_of(table, target);
    remove_range(prefix, end_of(prefix));
  }
}

void Transaction::remove_estimates(const std::string& target, std::uint32_t last_revision) {
  for (std::uint32_t next = last_revision + 1; next < last_revision + kRevisionsPerBase; ++next) {
    const std::optional<std::string> packed = packed_estimate(target, next);
    if (!packed || base_of(*packed) == 0 || base_of(*packed) > last_revision) continue;
    put_bytes(prefix_of(kEstimates, target) + ordered(next),
              pack_estimate(unpacked(target, *packed)));
  }
  for (const Table table : {kEstimates, kSummaries, kSelections}) {
    const std::string prefix = prefix_of(table, target);
    remove_range(prefix, prefix + ordered(last_revision + 1));
  }
}

void Transaction::remove_target(const std::string& target) {
  for (const Table table : {kSettings, kProgress, kExposures, kCells, kEstimates, kSummaries,
                            kSelections, kRetracted, kRetractions, kStaged}) {
    const std::string prefix = prefix_of(table, target);
    remove_range(prefix, end_of(prefix));
  }
}

void Transaction::commit() {
  if (!bulk_ || bulk_->empty()) return store_.write(reader_.database(), *batch_);
  bulk_->take(*batch_);
  bulk_->commit();
}

void reclaim_space(Store& store, const std::string& target, Deleted deleted) {
  std::vector<Table> tables = {kExposures, kCells, kEstimates, kRetracted, kStaged};
  if (deleted == Deleted::kRevisions) tables = {kEstimates};
  if (deleted == Deleted::kRetracted) tables = {kExposures, kRetracted, kStaged};
  for (const Table table : tables) {
    const std::string prefix = prefix_of(table, target);
    store.compact(prefix, end_of(prefix));
  }
}

}  // namespace palemap::daemon
