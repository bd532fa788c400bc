#pragma once

#include <filesystem>
#include <memory>

namespace rocksdb {
class Env;
}

namespace palemap::daemon {

// Each backup has a list of its files and their checksums, meta/NUMBER. Debian's RocksDB aborts if
// two lists give a file different checksums, as after one flipped bit. Through this Env a list that
// is wrong in that way reads as corrupt, which RocksDB reports. It must outlive the backup engine.
std::unique_ptr<rocksdb::Env> env_for_backups(const std::filesystem::path& directory);

}  // namespace palemap::daemon
