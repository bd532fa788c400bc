#include "palemap/daemon/store/backup.h"

#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/utilities/backup_engine.h>

#include <charconv>
#include <set>
#include <utility>

#include "palemap/daemon/store/backup_lists.h"
#include "palemap/daemon/store/integrity.h"
#include "palemap/daemon/store/lasting_directory.h"
#include "palemap/daemon/store/options.h"
#include "palemap/daemon/store/records.h"

namespace palemap::daemon {
namespace {

namespace fs = std::filesystem;

void check(const rocksdb::Status& status, const std::string& action) {
  if (!status.ok()) throw StoreError("cannot " + action + ": " + status.ToString());
}

template <typename Engine>
std::shared_ptr<Engine> open_engine(const fs::path& directory, rocksdb::Env* store_env) {
  const std::shared_ptr<rocksdb::Env> env = env_for_backups(directory);
  Engine* opened = nullptr;
  const rocksdb::BackupEngineOptions options(directory, env.get());
  check(Engine::Open(options, store_env, &opened), "open the backups in " + directory.string());
  return {opened, [env](Engine* engine) { delete engine; }};  // Keeps the Env alive.
}

[[noreturn]] void refuse_empty(const fs::path& directory) {
  throw StoreError(directory.string() + " holds no backup; `palemap backup DIR` makes one");
}

// A backup is a list of files in meta/ and a folder in private/. The engine passes over one whose
// list is lost or unreadable, so we look for ourselves.
std::set<std::uint32_t> numbers_in(const fs::path& directory) {
  std::set<std::uint32_t> numbers;
  for (const char* folder : {"meta", "private"}) {
    std::error_code absent;
    for (const fs::directory_entry& entry : fs::directory_iterator(directory / folder, absent)) {
      const std::string name = entry.path().filename();
      std::uint32_t number = 0;
      std::from_chars(name.data(), name.data() + name.size(), number);
      if (name == std::to_string(number)) numbers.insert(number);
    }
  }
  return numbers;
}

Backup examine(const rocksdb::BackupEngineReadOnlyBase& engine, std::uint32_t number,
               const Reached& reached = {}) {
  Backup backup{.number = number};
  rocksdb::BackupInfo info;
  rocksdb::Status status = engine.GetBackupInfo(number, &info, /*include_file_details=*/true);
  if (status.IsNotFound()) {
    backup.damage = "meta/" + std::to_string(number) + " is missing, as after an interruption";
    return backup;
  }
  backup.made_unix_s = info.timestamp;
  backup.bytes = info.size;
  // This shows that the files are as they were copied, and the rest that they were sound then.
  if (status.ok()) status = engine.VerifyBackup(number, /*verify_with_checksum=*/true);
  if (!status.ok()) {
    backup.damage = status.ToString();
    return backup;
  }
  const Inspection inspection = inspect(info.name_for_open, info.env_for_open.get(), reached);
  backup.damage = inspection.database ? table_damage(*inspection.database) : inspection.damage;
  if (!backup.damage.empty()) return backup;
  const Snapshot snapshot(inspection.database);
  for (const std::string& name : snapshot.target_names()) {
    ++backup.targets;
    backup.exposures += snapshot.progress(name).exposures();
  }
  return backup;
}

void copy_out(const rocksdb::BackupEngineReadOnly& engine, std::uint32_t number,
              const fs::path& store) {
  const std::string action = "restore backup " + std::to_string(number) + " into " + store.string();
  check(engine.RestoreDBFromBackup(number, store, store), action);
  rocksdb::DB* opened = nullptr;
  check(rocksdb::DB::Open(store_options(rocksdb::Env::Default()), store, &opened), action);
  const std::unique_ptr<rocksdb::DB> restored(opened);
  check(restored->VerifyChecksum(), action);
  // FORMAT comes last, so that a restore that was killed half way is never taken for a store.
  write_format(store, "store");
}

}  // namespace

Backups::Backups(fs::path directory) : directory_(std::move(directory)) {}

Backup Backups::add(const Store& store, const std::string& request) const {
  const std::string action = "back up to " + directory_.string();
  check_lasting(directory_);
  // The backup engine deletes files that it does not know, so it gets no one else's directory.
  if (!has_format(directory_, "backup") && !is_unused(directory_)) {
    throw StoreError(directory_.string() + " holds other files; give a new or empty directory");
  }
  const Reached acknowledged{.sequence = store.sequence_file_.reached().sequence};
  const std::shared_ptr<rocksdb::DB> database = store.for_reading();
  if (const std::string damage = table_damage(*database); !damage.empty()) {
    throw StoreError("cannot " + action + ": the store is damaged: " + damage +
                     ". Earlier backups are unchanged; restore one");
  }
  const DirectoryLock lock(directory_);
  write_format(directory_, "backup");

  const auto engine = open_engine<rocksdb::BackupEngine>(directory_, store.env_);
  if (rocksdb::BackupInfo latest; !request.empty() && engine->GetLatestBackupInfo(&latest).ok() &&
                                  latest.app_metadata == request) {
    Backup made = examine(*engine, latest.backup_id);
    if (made.damage.empty()) return made;
  }
  rocksdb::BackupID number = 0;
  {
    const std::scoped_lock no_new_tables(store.adding_tables_);
    check(engine->CreateNewBackupWithMetadata(rocksdb::CreateBackupOptions(), database.get(),
                                              request, &number),
          action);
  }
  Backup made = examine(*engine, number, acknowledged);
  if (made.damage.empty()) return made;
  engine->DeleteBackup(number).PermitUncheckedError();
  throw StoreError("cannot " + action + ": the copy is damaged, and was not kept: " + made.damage +
                   ". If the fault is in a file that it shares with earlier backups, give a new "
                   "directory; otherwise it is in the store");
}

std::uint32_t Backups::prune(std::uint32_t keep) const {
  if (!has_format(directory_, "backup")) refuse_empty(directory_);
  const DirectoryLock lock(directory_);
  const auto engine = open_engine<rocksdb::BackupEngine>(directory_, rocksdb::Env::Default());
  const std::string action = "delete old backups in " + directory_.string();
  std::set<std::uint32_t> numbers = numbers_in(directory_);
  std::uint32_t deleted = 0;
  for (; numbers.size() > keep; numbers.erase(numbers.begin())) {
    const rocksdb::Status status = engine->DeleteBackup(*numbers.begin());
    if (!status.IsNotFound()) check(status, action);  // One without its list goes as garbage.
    ++deleted;
  }
  if (deleted > 0) check(engine->GarbageCollect(), action);
  return deleted;
}

std::vector<Backup> Backups::list() const {
  if (!has_format(directory_, "backup")) refuse_empty(directory_);
  const auto engine =
      open_engine<rocksdb::BackupEngineReadOnly>(directory_, rocksdb::Env::Default());
  std::vector<Backup> backups;
  for (const std::uint32_t number : numbers_in(directory_)) {
    backups.push_back(examine(*engine, number));
  }
  if (backups.empty()) refuse_empty(directory_);
  return backups;
}

Backup Backups::restore(std::optional<std::uint32_t> number, const fs::path& store) const {
  if (!has_format(directory_, "backup")) refuse_empty(directory_);
  const std::set<std::uint32_t> numbers = numbers_in(directory_);
  if (numbers.empty()) refuse_empty(directory_);
  const std::uint32_t chosen = number.value_or(*numbers.rbegin());
  const std::string advice = "`palemapd --list-backups " + directory_.string() +
                             "` shows which are sound, and --backup N chooses one";
  if (!numbers.contains(chosen)) {
    throw StoreError("there is no backup " + std::to_string(chosen) + "; " + advice);
  }
  const DirectoryLock lock(store);
  if (!is_unused(store) && !holds_abandoned_restore(store)) {
    throw StoreError(store.string() + " is not empty; restore into a new directory");
  }
  try {
    const auto engine =
        open_engine<rocksdb::BackupEngineReadOnly>(directory_, rocksdb::Env::Default());
    Backup backup = examine(*engine, chosen);
    if (!backup.damage.empty()) {
      throw StoreError("cannot restore backup " + std::to_string(chosen) +
                       ", which is damaged: " + backup.damage + ". " + advice);
    }
    copy_out(*engine, chosen, store);
    return backup;
  } catch (const StoreError&) {
    abandon_restore(store);
    throw;
  }
}

}  // namespace palemap::daemon
