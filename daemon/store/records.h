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
#include "palemap/v1/estimate.pb.h"
#include "palemap/v1/exposure.pb.h"
#include "palemap/v1/store.pb.h"

namespace rocksdb {
class DB;
class Snapshot;
class WriteBatch;
}  // namespace rocksdb

// What the store holds, as typed records. docs/store-format.md gives the bytes.
namespace palemap::daemon {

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

// The store at one moment. Reads throw StoreError, and are safe across threads.
class Snapshot {
 public:
  explicit Snapshot(const Store& store);
  explicit Snapshot(std::shared_ptr<rocksdb::DB> database);
  Snapshot(const Snapshot&) = delete;
  Snapshot& operator=(const Snapshot&) = delete;
  ~Snapshot();

  std::vector<std::string> target_names() const;
  std::optional<v1::Target> settings(const std::string& target) const;
  v1::StoredProgress progress(const std::string& target) const;

  std::optional<v1::Exposure> exposure(const std::string& target, const ExposureId& id) const;

  // In order of identity, from `first` on, until `visit` returns false.
  using ExposureVisitor = std::function<bool(const ExposureId&, const v1::Exposure&)>;
  void visit_exposures(const std::string& target, const ExposureId& first,
                       const ExposureVisitor& visit) const;

  // The exposures that a retraction has set aside, in order of identity.
  void visit_retracted(const std::string& target, std::uint32_t retraction,
                       const ExposureVisitor& visit) const;

  // The latest retraction of which any exposure is kept, or 0.
  std::uint32_t last_retraction(const std::string& target) const;

  // Empty if nothing was folded into it.
  Cell cell(const std::string& target, const CellKey& key) const;

  // The cells that sort before `end`, or all.
  Stacks stacks(const std::string& target, const std::optional<CellKey>& end = {}) const;

  // The phases after `after`, and up to `last`, that hold exposures before their window's end.
  std::vector<std::int32_t> phases(const std::string& target, std::optional<std::int32_t> after,
                                   std::int32_t last) const;

  std::optional<v1::Estimate> estimate(const std::string& target, std::uint32_t revision) const;

  // The same without its bulky fields.
  std::optional<v1::Estimate> summary(const std::string& target, std::uint32_t revision) const;

 protected:
  rocksdb::DB& database() const { return *database_; }

  // Visits the keys that start with `prefix`, from prefix + first on, without the prefix.
  void scan(const std::string& prefix, const std::string& first,
            const std::function<bool(std::string_view key, std::string_view value)>& visit) const;

 private:
  void scan_exposures(const std::string& prefix, const std::string& first,
                      const ExposureVisitor& visit) const;

  template <typename Message>
  std::optional<Message> get(const std::string& key) const;

  std::shared_ptr<rocksdb::DB> database_;
  const rocksdb::Snapshot* moment_;
};

// Changes that reach the disk together or not at all. Its reads do not see them. The caller keeps
// two transactions from changing the same target at once. Not thread-safe.
class Transaction : public Snapshot {
 public:
  // Throws WriteError while the store cannot be written.
  explicit Transaction(Store& store);
  ~Transaction();

  void put_settings(const v1::Target& settings);
  void put_progress(const std::string& target, const v1::StoredProgress& progress);
  void put_exposure(const std::string& target, const ExposureId& id, const v1::Exposure& exposure);
  void remove_exposure(const std::string& target, const ExposureId& id);
  void put_cell(const std::string& target, const CellKey& key, const Cell& cell);
  void replace_stacks(const std::string& target, const Stacks& stacks);
  void put_estimate(const v1::Estimate& estimate);

  void put_retracted(const std::string& target, std::uint32_t retraction, const ExposureId& id,
                     const v1::Exposure& exposure);
  void remove_retracted(const std::string& target, std::uint32_t retraction, const ExposureId& id);
  void remove_all_retracted(const std::string& target);
  void remove_estimates(const std::string& target, std::uint32_t last_revision);
  void remove_target(const std::string& target);

  // Returns once the changes are synced. Throws WriteError.
  void commit();

 private:
  void put(const std::string& key, const google::protobuf::MessageLite& value);
  void remove_range(const std::string& first, const std::string& end);

  Store& store_;
  std::unique_ptr<rocksdb::WriteBatch> batch_;
  std::string buffer_;
};

// Rewrites a target's files, so that the disk gets back the space of what has been deleted. What a
// living Snapshot still sees stays until RocksDB next rewrites them. A failure loses nothing.
enum class Deleted { kRevisions, kRetracted, kEverything };
void reclaim_space(Store& store, const std::string& target, Deleted deleted);

}  // namespace palemap::daemon
