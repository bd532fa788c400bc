#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>

#include "palemap/daemon/store/sequence_file.h"

namespace rocksdb {
class DB;
class Env;
}  // namespace rocksdb

// Whether a store, or a backup of one, is whole.
namespace palemap::daemon {

struct Inspection {
  std::string damage;                     // Names the file and the fault. Empty if there is none.
  std::shared_ptr<rocksdb::DB> database;  // For reading, if there is none.
};

// Reads the logs, and opens the database without changing it. The tables' data are left to
// table_damage(). Throws StoreError if the files may not be read.
Inspection inspect(const std::filesystem::path& directory, rocksdb::Env* env,
                   const Reached& reached);

// Reads every block of every table from the disk. Empty if all are sound.
std::string table_damage(rocksdb::DB& database);

// RocksDB refuses a manifest whose last record a power loss has left with zeros in it. This cuts
// such a record off, if `reached` shows that it was never synced.
void drop_unfinished_manifest_record(const std::filesystem::path& directory,
                                     const Reached& reached);

// The number in a name that ends as MANIFEST-000012 does, or 0.
std::uint64_t manifest_number(const std::string& name);

}  // namespace palemap::daemon
