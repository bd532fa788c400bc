#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

// The files that palemap keeps beside RocksDB's. They are read before RocksDB touches anything.
// The functions throw StoreError.
namespace palemap::daemon {

inline constexpr int kStoreFormat = 2;

// Creates the directory if need be, and keeps other processes out for as long as it lives.
class DirectoryLock {
 public:
  explicit DirectoryLock(const std::filesystem::path& directory);
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;
  ~DirectoryLock();

 private:
  int descriptor_ = -1;
};

// `kind` is "store" or "backup". False if the directory has no FORMAT file; throws if it has one
// that this version cannot read.
bool has_format(const std::filesystem::path& directory, const std::string& kind);

// Marks the directory with today's format, unless it has that mark.
void write_format(const std::filesystem::path& directory, const std::string& kind);

// Whether the directory is absent, or holds nothing but a file system's lost+found.
bool is_unused(const std::filesystem::path& directory);

// Claims a directory without FORMAT for a new store, unless it holds files that RocksDB would take
// for its own. A creation that was interrupted can begin again.
void begin_creation(const std::filesystem::path& directory);
void finish_creation(const std::filesystem::path& directory);

// Empties a directory that a restore had taken, and marks it so that no daemon starts an empty
// store there. Another restore may use it.
void abandon_restore(const std::filesystem::path& directory);
bool holds_abandoned_restore(const std::filesystem::path& directory);

// Their names.
std::vector<std::filesystem::path> write_ahead_logs(const std::filesystem::path& directory);

struct DiskUse {
  std::uint64_t used_bytes = 0;  // By the directory's own files.
  std::uint64_t free_bytes = 0;
};

// Leaves out what cannot be read, and does not throw.
DiskUse disk_use(const std::filesystem::path& directory);

}  // namespace palemap::daemon
