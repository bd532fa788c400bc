#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "palemap/core/folding/stacks.h"
#include "palemap/daemon/store/errors.h"
#include "palemap/daemon/store/reader.h"
#include "palemap/v1/estimate.pb.h"
#include "palemap/v1/exposure.pb.h"
#include "palemap/v1/store.pb.h"

namespace rocksdb {
class WriteBatch;
}  // namespace rocksdb

// What the store holds, as typed records. docs/store-format.md gives the bytes.
namespace palemap::daemon {

class BulkWrite;
class Store;

struct ExposureId {
  std::int64_t time_ms = std::numeric_limits<std::int64_t>::min();
  std::string source;
  // NOLINTNEXTLINE(modernize-use-nullptr)
  auto operator<=>(const ExposureId&) const = default;
};

// Bytes that sort as the identities do.
std::string encode(const ExposureId& id);
std::optional<ExposureId> decode_exposure_id(std::string_view bytes);

// A place for exposures: a target's data, what one retraction keeps aside, or what one replacement
// is to bring.
struct Shelf {
  enum Kind { kStored, kRetracted, kStaged };
  std::string target;
  Kind kind = kStored;
  std::uint64_t number = 0;  // Of the retraction or the replacement.
};

// Throws StoreError unless a scan has found as many exposures as the store has counted.
void check_count(const std::string& target, std::uint64_t found, std::uint64_t counted);

// The store at one moment. Reads throw StoreError, and are safe across threads. A visitor may be
// shown wrong records before such an error, so nothing that it sees counts until the visit returns.
class Snapshot {
 public:
  explicit Snapshot(const Store& store);
  explicit Snapshot(std::shared_ptr<rocksdb::DB> database);

  std::vector<std::string> target_names() const;
  std::optional<v1::Target> settings(const std::string& target) const;
  v1::StoredProgress progress(const std::string& target) const;

  std::optional<v1::StoredExposure> exposure(const Shelf& shelf, const ExposureId& id) const;

  // In order of identity, from `first` up to before `end`, until `visit` returns false.
  using ExposureVisitor = std::function<bool(const ExposureId&, const v1::StoredExposure&)>;
  void visit_exposures(const Shelf& shelf, const ExposureVisitor& visit,
                       const ExposureId& first = {},
                       const std::optional<ExposureId>& end = {}) const;

  // Those that can be undone, latest first, until `visit` returns false. Of one from format 1 only
  // the number is filled in.
  void visit_retractions(const std::string& target,
                         const std::function<bool(const v1::StoredRetraction&)>& visit) const;
  std::optional<v1::StoredRetraction> retraction(const std::string& target,
                                                 std::uint32_t number) const;

  // Empty if nothing was folded into it.
  Cell cell(const std::string& target, const CellKey& key) const;

  Stacks stacks(const std::string& target) const;

  // The phases after `after`, and up to `last`, that hold exposures before their window's end.
  std::vector<std::int32_t> phases(const std::string& target, std::optional<std::int32_t> after,
                                   std::int32_t last) const;

  std::optional<v1::Estimate> estimate(const std::string& target, std::uint32_t revision) const;

  // The same without its bulky fields.
  std::optional<v1::Estimate> summary(const std::string& target, std::uint32_t revision) const;

  // The exposures behind a revision. Format 1 did not record them.
  std::optional<v1::StoredSelection> selection(const std::string& target,
                                               std::uint32_t revision) const;

  std::optional<v1::StoredReceipt> receipt(const std::string& request) const;

 protected:
  // A revision's bytes as they are stored, and the serialised estimate in them.
  std::optional<std::string> packed_estimate(const std::string& target,
                                             std::uint32_t revision) const;
  v1::Estimate unpacked(const std::string& target, std::string_view packed) const;

  Reader reader_;

 private:
  template <typename Message>
  std::optional<Message> get(const std::string& key) const;
};

// Changes that reach the disk together or not at all. Its reads do not see them. The caller keeps
// two transactions from changing the same target at once. Not thread-safe.
class Transaction : public Snapshot {
 public:
  // Throws WriteError while the store cannot be written.
  explicit Transaction(Store& store);
  ~Transaction();

  // Lets the changes be of any size, by keeping the most of them in files until the commit. Each
  // shelf and table is then to be written in a few passes, each in order of key, and only
  // record by record. Any change may then throw WriteError.
  void allow_bulk();

  void put_settings(const v1::Target& settings);
  void put_progress(const std::string& target, const v1::StoredProgress& progress);
  void put_exposure(const Shelf& shelf, const ExposureId& id, const v1::StoredExposure& record);
  void remove_exposure(const Shelf& shelf, const ExposureId& id);
  void put_retraction(const std::string& target, const v1::StoredRetraction& retraction);
  void remove_retraction(const std::string& target, std::uint32_t number);
  void put_cell(const std::string& target, const CellKey& key, const Cell& cell);
  void replace_stacks(const std::string& target, const Stacks& stacks);
  void put_estimate(const v1::Estimate& estimate, const v1::StoredSelection& selection);
  void put_receipt(const std::string& request, const v1::StoredReceipt& receipt);
  void remove_receipts_before(double unix_s);

  // These remove whole ranges of records.
  void clear_shelf(const Shelf& shelf);
  void remove_all_retracted(const std::string& target);
  void remove_estimates(const std::string& target, std::uint32_t last_revision);
  void remove_target(const std::string& target);

  // Returns once the changes are synced. Throws WriteError.
  void commit();

 private:
  void put(const std::string& key, const google::protobuf::MessageLite& value);
  void put_bytes(const std::string& key, const std::string& value);
  void remove(const std::string& key);
  void remove_range(const std::string& first, const std::string& end);
  void spill_if_large();

  Store& store_;
  std::unique_ptr<rocksdb::WriteBatch> batch_;
  std::unique_ptr<BulkWrite> bulk_;
  std::string buffer_;
};

// Rewrites a target's files, so that the disk gets back the space of what has been deleted. What a
// living Snapshot still sees stays until RocksDB next rewrites them. A failure loses nothing.
enum class Deleted { kRevisions, kRetracted, kEverything };
void reclaim_space(Store& store, const std::string& target, Deleted deleted);

}  // namespace palemap::daemon
