#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/utilities/backup_engine.h>

#include "palemap/daemon/store/store.h"

namespace palemap::daemon {

Store::Backup Store::back_up(const std::filesystem::path& directory) const {
  const auto check = [&](const rocksdb::Status& status) {
    if (status.ok()) return;
    throw StoreError("cannot back up to " + directory.string() + ": " + status.ToString());
  };
  // The backup engine deletes files that it does not know, so it gets no one else's directory.
  const bool begun = has_format(directory, "backup");
  if (!begun && !is_unused(directory)) {
    throw StoreError(directory.string() + " holds other files; give a new or empty directory");
  }
  const DirectoryLock lock(directory);
  if (!begun) write_format(directory, "backup");

  rocksdb::BackupEngine* opened = nullptr;
  check(rocksdb::BackupEngine::Open(
      rocksdb::BackupEngineOptions(directory, rocksdb::Env::Default()), env_, &opened));
  const std::unique_ptr<rocksdb::BackupEngine> engine(opened);
  rocksdb::BackupID number = 0;
  check(engine->CreateNewBackup(rocksdb::CreateBackupOptions(), for_reading().get(), &number));
  check(engine->VerifyBackup(number, true));
  rocksdb::BackupInfo info;
  check(engine->GetBackupInfo(number, &info));
  return {number, info.size};
}

void Store::restore(const std::filesystem::path& backup, const std::filesystem::path& directory) {
  const auto check = [&](const rocksdb::Status& status) {
    if (status.ok()) return;
    throw StoreError("cannot restore " + backup.string() + ": " + status.ToString());
  };
  if (!has_format(backup, "backup")) {
    throw StoreError(backup.string() + " holds no backup; `palemap backup DIR` makes one");
  }
  const DirectoryLock lock(directory);
  if (!is_unused(directory)) {
    throw StoreError(directory.string() + " is not empty; restore into a new directory");
  }
  rocksdb::Env* const env = rocksdb::Env::Default();
  rocksdb::BackupEngineReadOnly* opened = nullptr;
  check(rocksdb::BackupEngineReadOnly::Open(rocksdb::BackupEngineOptions(backup), env, &opened));
  const std::unique_ptr<rocksdb::BackupEngineReadOnly> engine(opened);
  check(engine->RestoreDBFromLatestBackup(directory, directory));

  // FORMAT comes last, so that a restore that stopped half way is never taken for a store.
  rocksdb::DB* database = nullptr;
  check(rocksdb::DB::Open(base_options(env), directory, &database));
  const std::unique_ptr<rocksdb::DB> restored(database);
  check(restored->VerifyChecksum());
  write_format(directory, "store");
}

}  // namespace palemap::daemon
