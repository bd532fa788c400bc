#include "palemap/daemon/store/integrity.h"

#include <rocksdb/db.h>

#include <cerrno>
#include <charconv>
#include <fstream>
#include <sstream>
#include <system_error>

#include "palemap/daemon/store/directory.h"
#include "palemap/daemon/store/errors.h"
#include "palemap/daemon/store/options.h"
#include "palemap/daemon/store/record_log.h"

namespace palemap::daemon {
namespace {

namespace fs = std::filesystem;

// Empty for a file that is not there, which RocksDB reports if it matters.
std::string contents(const fs::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file && errno != ENOENT) {
    throw StoreError("cannot read " + path.string() + ": " +
                     std::generic_category().message(errno));
  }
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

// Empty if CURRENT names none.
std::string current_manifest(const fs::path& directory) {
  std::string name;
  std::getline(std::ifstream(directory / "CURRENT"), name);
  return manifest_number(name) > 0 && name.starts_with("MANIFEST-") ? name : "";
}

std::string manifest_damage(const fs::path& directory, const Reached& reached) {
  const std::string name = current_manifest(directory);
  if (name.empty()) return "CURRENT is missing, or names no manifest";
  if (!fs::exists(directory / name)) return name + ", which CURRENT names, is missing";
  const LogScan scan = scan_record_log(contents(directory / name));
  if (!scan.damage.empty()) return name + ": " + scan.damage;
  if (manifest_number(name) == reached.manifest_number &&
      scan.sound_bytes < reached.manifest_bytes) {
    return name + " ends at byte " + std::to_string(scan.sound_bytes) + ", but once had " +
           std::to_string(reached.manifest_bytes);
  }
  return {};
}

std::string log_damage(const fs::path& directory) {
  for (const fs::path& name : write_ahead_logs(directory)) {
    const LogScan scan = scan_record_log(contents(directory / name));
    if (!scan.damage.empty()) return "the write-ahead log " + name.string() + ": " + scan.damage;
  }
  return {};
}

}  // namespace

std::uint64_t manifest_number(const std::string& name) {
  constexpr std::string_view kStem = "MANIFEST-";
  const std::size_t stem = name.rfind(kStem);
  if (stem == std::string::npos) return 0;
  const char* const end = name.data() + name.size();
  std::uint64_t number = 0;
  return std::from_chars(name.data() + stem + kStem.size(), end, number).ptr == end ? number : 0;
}

Inspection inspect(const fs::path& directory, rocksdb::Env* env, const Reached& reached) {
  std::string damage = log_damage(directory);
  if (damage.empty()) damage = manifest_damage(directory, reached);
  if (!damage.empty()) return {damage};

  rocksdb::DB* opened = nullptr;
  const auto status = rocksdb::DB::OpenForReadOnly(store_options(env), directory, &opened);
  std::shared_ptr<rocksdb::DB> database(opened);
  if (status.IsIOError() && status.ToString().find("Permission denied") != std::string::npos) {
    throw StoreError("cannot read the store in " + directory.string() + ": " + status.ToString());
  }
  if (!status.ok()) return {status.ToString()};
  if (const std::uint64_t held = database->GetLatestSequenceNumber(); held < reached.sequence) {
    return {"it has lost writes that it once held: its write-ahead log ends at write " +
            std::to_string(held) + " of " + std::to_string(reached.sequence)};
  }
  return {.database = std::move(database)};
}

std::string table_damage(rocksdb::DB& database) {
  const rocksdb::Status status = database.VerifyChecksum();
  return status.ok() ? "" : "a table: " + status.ToString();
}

void drop_unfinished_manifest_record(const fs::path& directory, const Reached& reached) {
  const std::string name = current_manifest(directory);
  if (name.empty() || manifest_number(name) != reached.manifest_number) return;
  const std::string manifest = contents(directory / name);
  const LogScan scan = scan_record_log(manifest);
  if (!scan.damage.empty() || scan.sound_bytes < reached.manifest_bytes) return;
  if (scan.sound_bytes >= manifest.size()) return;
  std::error_code ignored;  // RocksDB then reports the record.
  fs::resize_file(directory / name, scan.sound_bytes, ignored);
}

}  // namespace palemap::daemon
