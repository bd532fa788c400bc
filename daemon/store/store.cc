#include "palemap/daemon/store/store.h"

#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/listener.h>
#include <rocksdb/write_batch.h>

#include <thread>
#include <utility>
#include <vector>

#include "palemap/daemon/log/log.h"
#include "palemap/daemon/store/bulk_write.h"
#include "palemap/daemon/store/integrity.h"
#include "palemap/daemon/store/options.h"

namespace palemap::daemon {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr std::size_t kProbeBytes = 1 << 20;
constexpr milliseconds kRecoveryInterval{500};
constexpr milliseconds kWaitForReaders{100};

// Of a batch that has been written, which then begins with its first number in little-endian. The
// database's own latest number will not do: another thread's failed write moves that too.
std::uint64_t last_sequence(const rocksdb::WriteBatch& batch) {
  if (batch.Count() == 0) return 0;
  std::uint64_t first = 0;
  for (int byte = sizeof first - 1; byte >= 0; --byte) {
    first = first << 8 | static_cast<unsigned char>(batch.Data()[byte]);
  }
  return first + batch.Count() - 1;
}

}  // namespace

// RocksDB recovers by itself from only some errors. Reopening works for all, so it is the one way.
class Store::Listener : public rocksdb::EventListener {
 public:
  explicit Listener(Store& store) : store_(store) {}
  void OnBackgroundError(rocksdb::BackgroundErrorReason, rocksdb::Status* status) override {
    store_.stop_writing(status->ToString());
  }
  // From here on the manifest alone leads to what the flushed write-ahead log held.
  void OnFlushCompleted(rocksdb::DB* database, const rocksdb::FlushJobInfo&) override {
    store_.note_manifest(*database);
  }
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason, rocksdb::Status,
                            bool* automatic) override {
    *automatic = false;
  }

 private:
  Store& store_;
};

Store::Store(const std::filesystem::path& directory, rocksdb::Env* env, std::size_t bulk_bytes)
    : directory_(directory),
      lock_(directory),
      sequence_file_(directory),
      env_(env ? env : rocksdb::Env::Default()),
      bulk_bytes_(bulk_bytes) {
  if (has_format(directory_, "store")) {
    check_integrity();
    open(false);
  } else {
    begin_creation(directory_);
    open(true);
    if (write_error().empty()) finish_creation(directory_);
  }
  if (!database_) throw StoreError(write_error());
}

Store::~Store() {
  // Data in table files are under checksums from end to end, which a log's tail cannot be.
  if (database_ && write_error().empty() && database_->Flush({}).ok()) note_manifest(*database_);
}

// Opening for writing repairs and deletes files, so the store is first read as it is.
void Store::check_integrity() const {
  const Reached reached = sequence_file_.reached();
  drop_unfinished_manifest_record(directory_, reached);
  if (write_ahead_logs(directory_).empty()) refuse_damaged("its write-ahead log is missing");
  const Inspection inspection = inspect(directory_, env_, reached);
  if (!inspection.damage.empty()) refuse_damaged(inspection.damage);
  if (const auto damage = daemon::table_damage(*inspection.database); !damage.empty()) {
    refuse_damaged(damage);
  }
}

void Store::refuse_damaged(const std::string& damage) const {
  throw StoreError("the store in " + directory_.string() + " is damaged: " + damage +
                   ". Nothing was changed; restore a backup with `palemapd --data NEW_DIR "
                   "--restore BACKUP_DIR`");
}

// Reopening would drop the log from a damaged record on, while the open database still has those
// writes in memory and serves them.
bool Store::can_reopen() {
  std::string damage;
  try {
    damage = inspect(directory_, env_, sequence_file_.reached()).damage;
  } catch (const StoreError& error) {
    damage = error.what();
  }
  if (damage.empty()) return true;
  const std::scoped_lock lock(error_mutex_);
  const std::string before = std::exchange(write_error_, "the store is damaged: " + damage);
  if (before != write_error_) log::error(write_error_);
  return false;
}

// Falls back to reading alone, as on a disk that is full.
void Store::open(bool create) {
  rocksdb::Options options = store_options(env_);
  options.create_if_missing = create;
  options.listeners.push_back(std::make_shared<Listener>(*this));
  rocksdb::DB* opened = nullptr;
  const rocksdb::Status status = rocksdb::DB::Open(options, directory_, &opened);
  database_.reset(opened);
  if (status.ok()) {
    sequence_file_.note_sequence(database_->GetLatestSequenceNumber());
    note_manifest(*database_);
    const std::string error = create ? "" : take_over();
    const std::scoped_lock lock(error_mutex_);
    write_error_ = error;
    return;
  }
  stop_writing(status.ToString());
  if (!create && rocksdb::DB::OpenForReadOnly(store_options(env_), directory_, &opened).ok()) {
    database_.reset(opened);
  }
}

// Marks the store before anything is written that an earlier release would misread. Returns why it
// could not.
std::string Store::take_over() {
  remove_bulk_files(directory_);
  try {
    write_format(directory_, "store");
    return {};
  } catch (const StoreError& error) {
    return std::string("the store cannot be written: ") + error.what();
  }
}

void Store::note_manifest(rocksdb::DB& database) {
  std::vector<std::string> files;
  std::uint64_t bytes = 0;
  if (!database.GetLiveFiles(files, &bytes, /*flush_memtable=*/false).ok()) return;
  for (const std::string& file : files) {
    if (const std::uint64_t number = manifest_number(file)) {
      sequence_file_.note_manifest(number, bytes);
    }
  }
  sequence_file_.sync();
}

void Store::tend() {
  sequence_file_.sync();
  recover();
}

DiskUse Store::disk_use() const { return daemon::disk_use(directory_); }

std::string Store::table_damage() const { return daemon::table_damage(*for_reading()); }

void Store::compact(const std::string& first, const std::string& end) {
  if (!write_error().empty()) return;
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  const rocksdb::Slice from(first), to(end);
  // The listener hears of a failure.
  for_reading()->CompactRange(options, &from, &to).PermitUncheckedError();
}

void Store::write(rocksdb::DB& database, rocksdb::WriteBatch& batch) {
  rocksdb::WriteOptions options;
  options.sync = true;
  if (const rocksdb::Status status = database.Write(options, &batch); !status.ok()) {
    stop_writing(status.ToString());
    throw WriteError(write_error());
  }
  sequence_file_.note_sequence(last_sequence(batch));
}

void Store::stop_writing(const std::string& reason) {
  const std::scoped_lock lock(error_mutex_);
  if (!write_error_.empty()) return;
  write_error_ = "the store cannot be written: " + reason;
  log::error(write_error_ + "; refusing exposures until it can");
}

std::string Store::write_error() const {
  const std::scoped_lock lock(error_mutex_);
  return write_error_;
}

bool Store::disk_takes_data() const {
  const std::string path = directory_ / "PROBE";
  const bool written =
      rocksdb::WriteStringToFile(env_, std::string(kProbeBytes, 'x'), path, true).ok();
  env_->DeleteFile(path).PermitUncheckedError();
  return written;
}

bool Store::recover() {
  if (write_error().empty()) return true;
  const std::scoped_lock lock(database_mutex_);
  if (write_error().empty()) return true;
  if (Clock::now() < next_recovery_) return false;
  if (disk_takes_data()) {
    // The lock holds new readers back while the present ones finish.
    const auto patience = Clock::now() + kWaitForReaders;
    while (database_.use_count() > 1 && Clock::now() < patience) {
      std::this_thread::sleep_for(milliseconds(1));
    }
    if (database_.use_count() <= 1 && can_reopen()) {
      database_.reset();
      open(false);
    }
  }
  next_recovery_ = Clock::now() + kRecoveryInterval;
  if (!write_error().empty()) return false;
  log::info("the store can be written again");
  return true;
}

std::shared_ptr<rocksdb::DB> Store::for_reading() const {
  const std::scoped_lock lock(database_mutex_);
  if (!database_) throw WriteError(write_error());
  return database_;
}

std::shared_ptr<rocksdb::DB> Store::for_writing() {
  recover();
  const std::scoped_lock lock(database_mutex_);
  if (const std::string error = write_error(); !error.empty()) throw WriteError(error);
  return database_;
}

}  // namespace palemap::daemon
