#include "palemap/daemon/store/store.h"

#include <rocksdb/cache.h>
#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/listener.h>
#include <rocksdb/table.h>

#include <thread>

#include "palemap/daemon/log/log.h"

namespace palemap::daemon {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr std::size_t kMiB = 1 << 20;
constexpr milliseconds kRecoveryInterval{500};
constexpr milliseconds kWaitForReaders{100};

// Keeps RocksDB from writing a LOG file. What matters in it reaches us as a Status.
struct Silence : rocksdb::Logger {
  using rocksdb::Logger::Logv;
  void Logv(const char*, va_list) override {}
};

}  // namespace

// RocksDB recovers by itself from only some errors. Reopening works for all, so it is the one way.
class Store::Listener : public rocksdb::EventListener {
 public:
  explicit Listener(Store& store) : store_(store) {}
  void OnBackgroundError(rocksdb::BackgroundErrorReason, rocksdb::Status* status) override {
    store_.stop_writing(status->ToString());
  }
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason, rocksdb::Status,
                            bool* automatic) override {
    *automatic = false;
  }

 private:
  Store& store_;
};

rocksdb::Options Store::base_options(rocksdb::Env* env) {
  rocksdb::Options options;
  options.env = env;
  options.info_log = std::make_shared<Silence>();
  // The default drops everything after a bad record, acknowledged or not. This forgives only a
  // record cut short at the end of the log, which is what a crash leaves.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  options.track_and_verify_wals_in_manifest = true;
  options.max_bgerror_resume_count = 0;
  options.allow_fallocate = false;
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  options.compression = rocksdb::kLZ4Compression;

  // To bound memory as the store grows, indexes and filters are read in small pieces, which
  // compete for one small cache. The system's page cache does the rest.
  options.write_buffer_size = 16 * kMiB;
  options.target_file_size_base = 16 * kMiB;
  options.max_open_files = 256;
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = rocksdb::NewLRUCache(4 * kMiB, 1);
  table.cache_index_and_filter_blocks = true;
  table.index_type = rocksdb::BlockBasedTableOptions::kTwoLevelIndexSearch;
  table.partition_filters = true;
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  return options;
}

Store::Store(const std::filesystem::path& directory, rocksdb::Env* env)
    : directory_(directory), lock_(directory), env_(env ? env : rocksdb::Env::Default()) {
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
  if (database_ && write_error().empty() && database_->Flush({}).ok()) note_sequence();
}

// Opening for writing repairs and deletes files, so the store is first read as it is.
void Store::check_integrity() const {
  rocksdb::DB* opened = nullptr;
  auto status = rocksdb::DB::OpenForReadOnly(base_options(env_), directory_, &opened);
  const std::unique_ptr<rocksdb::DB> database(opened);
  if (status.ok()) status = database->VerifyChecksum();
  std::string damage;
  if (status.IsIOError() && status.ToString().find("Permission denied") != std::string::npos) {
    throw StoreError("cannot read the store in " + directory_.string() + ": " + status.ToString());
  }
  if (!status.ok()) {
    damage = status.ToString();
  } else if (!has_write_ahead_log(directory_)) {
    damage = "its write-ahead log is missing";
  } else if (database->GetLatestSequenceNumber() < read_sequence(directory_)) {
    damage = "it has lost writes that it once held";
  }
  if (damage.empty()) return;
  throw StoreError("the store in " + directory_.string() + " is damaged: " + damage +
                   ". Nothing was changed; restore a backup with `palemapd --data NEW_DIR "
                   "--restore BACKUP_DIR`");
}

// Falls back to reading alone, as on a disk that is full.
void Store::open(bool create) {
  rocksdb::Options options = base_options(env_);
  options.create_if_missing = create;
  options.listeners.push_back(std::make_shared<Listener>(*this));
  rocksdb::DB* opened = nullptr;
  const rocksdb::Status status = rocksdb::DB::Open(options, directory_, &opened);
  database_.reset(opened);
  if (status.ok()) {
    note_sequence();
    const std::scoped_lock lock(error_mutex_);
    write_error_.clear();
    return;
  }
  stop_writing(status.ToString());
  if (!create && rocksdb::DB::OpenForReadOnly(base_options(env_), directory_, &opened).ok()) {
    database_.reset(opened);
  }
}

void Store::note_sequence() const {
  try {
    write_sequence(directory_, database_->GetLatestSequenceNumber());
  } catch (const StoreError& error) {
    log::warning(error.what());  // The older number is still true.
  }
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
  const bool written = rocksdb::WriteStringToFile(env_, std::string(kMiB, 'x'), path, true).ok();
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
    if (database_.use_count() <= 1) {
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
