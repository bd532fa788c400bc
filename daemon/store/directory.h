#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

// The files that palemap keeps beside RocksDB's. They are read before RocksDB touches anything.
// The functions throw StoreError.
namespace palemap::daemon {

inline constexpr int kStoreFormat = 1;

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
void write_format(const std::filesystem::path& directory, const std::string& kind);

// Whether the directory is absent, or holds nothing but a file system's lost+found.
bool is_unused(const std::filesystem::path& directory);

// Claims a directory without FORMAT for a new store, unless it holds files that RocksDB would take
// for its own. A creation that was interrupted can begin again.
void begin_creation(const std::filesystem::path& directory);
void finish_creation(const std::filesystem::path& directory);

bool has_write_ahead_log(const std::filesystem::path& directory);

// A RocksDB sequence number that the store is known to have reached, or 0. RocksDB takes a
// truncated manifest for the remains of a crash and opens an older state; this number shows it.
std::uint64_t read_sequence(const std::filesystem::path& directory);
void write_sequence(const std::filesystem::path& directory, std::uint64_t sequence);

}  // namespace palemap::daemon
