#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// RocksDB's write-ahead log and its manifest are both logs of checksummed records. RocksDB cannot
// say whether a bad record is damage or the write that a crash interrupted; this can.
//
// A record is synced before the next is written, so only the last can be unfinished. It is then cut
// short, or has zeros where its sectors never reached the disk. Anything else is damage.
namespace palemap::daemon {

struct LogScan {
  std::size_t sound_bytes = 0;  // Up to the end of the last whole record before any bad one.
  std::string damage;           // Empty if what follows those, if anything, is an unfinished write.
};

LogScan scan_record_log(std::string_view log);

}  // namespace palemap::daemon
