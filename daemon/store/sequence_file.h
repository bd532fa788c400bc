#pragma once

#include <cstdint>
#include <filesystem>
#include <mutex>

namespace palemap::daemon {

// How far the store is known to have been synced. RocksDB takes a log that has lost its end for the
// remains of a crash, and opens an older state; these numbers show the loss. 0 means unknown.
struct Reached {
  std::uint64_t sequence = 0;  // RocksDB's count of writes.
  std::uint64_t manifest_number = 0;
  std::uint64_t manifest_bytes = 0;
};

// The store's file SEQUENCE. It only ever tells of what is already on disk, so an older copy is
// still true, and a failure to write it is only logged. Safe across threads.
class SequenceFile {
 public:
  // Reads the file, if there is a sound one, and changes nothing.
  explicit SequenceFile(const std::filesystem::path& directory);
  SequenceFile(const SequenceFile&) = delete;
  SequenceFile& operator=(const SequenceFile&) = delete;
  ~SequenceFile();

  Reached reached() const;

  // These never move it back. What they write outlasts the process at once, and a power loss after
  // sync(): to sync it with every batch would double the wait for the disk.
  void note_sequence(std::uint64_t sequence);
  void note_manifest(std::uint64_t number, std::uint64_t bytes);
  void sync();

 private:
  void write();

  const std::filesystem::path path_;
  mutable std::mutex mutex_;
  Reached reached_;
  int descriptor_ = -1;
  bool unsynced_ = false;
  bool failing_ = false;
};

}  // namespace palemap::daemon
