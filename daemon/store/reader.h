#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace rocksdb {
class DB;
class Snapshot;
}  // namespace rocksdb

namespace palemap::daemon {

// The database's keys and values at one moment. Throws StoreError. Safe across threads.
//
// RocksDB 7.8 can drop the rest of a level from a scan, and report no error, when it cannot
// read the first block of a table that it steps into (mended in its pull request 11782). A seek
// does report that. So each scan is proven by a second seek past its end, and by one to the start
// of every table that it crossed.
class Reader {
 public:
  explicit Reader(std::shared_ptr<rocksdb::DB> database);
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader();

  rocksdb::DB& database() const { return *database_; }

  // Does not call `found` if there is no such key.
  void get(const std::string& key, bool cache,
           const std::function<void(std::string_view value)>& found) const;

  // The keys that start with `prefix`, from prefix + first up to before prefix + end.
  struct Range {
    std::string prefix;
    std::string first;
    std::string end;  // Empty for all the rest.
  };

  // Shows the keys without their prefix, until `visit` returns false.
  void scan(const Range& range,
            const std::function<bool(std::string_view key, std::string_view value)>& visit) const;

 private:
  bool has_key_between(const std::string& first, const std::string& end) const;
  const std::vector<std::string>& table_starts() const;

  std::shared_ptr<rocksdb::DB> database_;
  const rocksdb::Snapshot* moment_;
  mutable std::once_flag tables_listed_;
  mutable std::vector<std::string> table_starts_;  // Sorted.
};

}  // namespace palemap::daemon
