#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <mutex>
#include <string>

#include "palemap/daemon/store/directory.h"
#include "palemap/daemon/store/errors.h"
#include "palemap/daemon/store/sequence_file.h"

namespace rocksdb {
class DB;
class Env;
class WriteBatch;
}  // namespace rocksdb

namespace palemap::daemon {

// One directory's RocksDB database, read through a Snapshot and written through a Transaction.
// After a failed write it refuses writes, keeps serving reads, and reopens the database once the
// disk takes data again. Safe across threads.
class Store {
 public:
  // Creates the store if there is none. Throws StoreError, with nothing changed, for one that is
  // in use, damaged or of a newer format. `env` is the seam through which tests bring faults.
  // A transaction that allows it keeps no more than `bulk_bytes` of its changes in memory.
  explicit Store(const std::filesystem::path& directory, rocksdb::Env* env = nullptr,
                 std::size_t bulk_bytes = 4 << 20);
  ~Store();

  // Why writes are being refused; empty when they are not.
  std::string write_error() const;

  // Tries to make the store writable again, at most every so often, and returns whether it is.
  // It cannot succeed while a Snapshot lives.
  bool recover();

  // For about once a second: recovers, and syncs the record of what has been acknowledged.
  void tend();

  DiskUse disk_use() const;

  // Reads every block of every table from the disk. Empty if all are sound.
  std::string table_damage() const;

  // Rewrites the files that hold keys from `first` up to `end`. Does nothing while writes fail.
  void compact(const std::string& first, const std::string& end);

 private:
  friend class Backups;
  friend class BulkWrite;
  friend class Snapshot;
  friend class Transaction;
  class Listener;

  std::shared_ptr<rocksdb::DB> for_reading() const;
  std::shared_ptr<rocksdb::DB> for_writing();
  void write(rocksdb::DB& database, rocksdb::WriteBatch& batch);
  void stop_writing(const std::string& reason);
  void check_integrity() const;
  [[noreturn]] void refuse_damaged(const std::string& damage) const;
  bool can_reopen();
  void open(bool create);
  std::string take_over();
  bool disk_takes_data() const;
  void note_manifest(rocksdb::DB& database);

  const std::filesystem::path directory_;
  const DirectoryLock lock_;
  SequenceFile sequence_file_;
  rocksdb::Env* const env_;
  const std::size_t bulk_bytes_;

  // A backup lists the tables and then copies the log, so no table may be added between the two.
  mutable std::mutex adding_tables_;

  mutable std::mutex error_mutex_;
  std::string write_error_;

  mutable std::mutex database_mutex_;  // Taken before error_mutex_, where both are.
  std::chrono::steady_clock::time_point next_recovery_;
  std::shared_ptr<rocksdb::DB> database_;
};

}  // namespace palemap::daemon
