#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace rocksdb {
class DB;
class SstFileWriter;
class Status;
class WriteBatch;
}  // namespace rocksdb

namespace palemap::daemon {

class Store;

// A change too large for memory. It is written into sorted files beside the database, which then
// takes them all as tables in one step. Throws WriteError. Not thread-safe.
class BulkWrite {
 public:
  BulkWrite(Store& store, rocksdb::DB& database);
  BulkWrite(const BulkWrite&) = delete;
  BulkWrite& operator=(const BulkWrite&) = delete;
  // Deletes the files of a change that was not committed.
  ~BulkWrite();

  bool empty() const { return files_.empty(); }

  // Moves the batch's puts and deletions of single keys into the files. Each key that does not
  // follow the last of its shelf or table begins a new file.
  void take(rocksdb::WriteBatch& batch);

  void commit();

 private:
  struct Run {
    std::unique_ptr<rocksdb::SstFileWriter> writer;
    std::string last_key;
  };
  class Copier;

  rocksdb::SstFileWriter& writer_for(std::string_view key);
  void check(const rocksdb::Status& status);

  Store& store_;
  rocksdb::DB& database_;
  std::map<std::string, Run> runs_;
  std::vector<std::string> files_;  // Where two hold a key, the later one counts.
};

// Deletes what a crash has left of such changes.
void remove_bulk_files(const std::filesystem::path& directory);

}  // namespace palemap::daemon
