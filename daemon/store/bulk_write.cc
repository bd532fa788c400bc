#include "palemap/daemon/store/bulk_write.h"

#include <rocksdb/db.h>
#include <rocksdb/sst_file_writer.h>
#include <rocksdb/write_batch.h>

#include <atomic>
#include <stdexcept>

#include "palemap/daemon/store/encoding.h"
#include "palemap/daemon/store/store.h"

namespace palemap::daemon {
namespace {

constexpr std::string_view kStem = "BULK-";

std::string new_file_name() {
  static std::atomic<std::uint64_t> files = 0;
  return std::string(kStem) + std::to_string(++files);
}

}  // namespace

class BulkWrite::Copier : public rocksdb::WriteBatch::Handler {
 public:
  explicit Copier(BulkWrite& bulk) : bulk_(bulk) {}
  void Put(const rocksdb::Slice& key, const rocksdb::Slice& value) override {
    bulk_.check(bulk_.writer_for(key.ToStringView()).Put(key, value));
  }
  void Delete(const rocksdb::Slice& key) override {
    bulk_.check(bulk_.writer_for(key.ToStringView()).Delete(key));
  }

 private:
  BulkWrite& bulk_;
};

BulkWrite::BulkWrite(Store& store, rocksdb::DB& database) : store_(store), database_(database) {}

BulkWrite::~BulkWrite() {
  runs_.clear();
  for (const std::string& file : files_) {
    database_.GetEnv()->DeleteFile(file).PermitUncheckedError();
  }
}

void BulkWrite::check(const rocksdb::Status& status) {
  if (status.ok()) return;
  store_.stop_writing(status.ToString());
  throw WriteError(store_.write_error());
}

rocksdb::SstFileWriter& BulkWrite::writer_for(std::string_view key) {
  Run& run = runs_[shelf_or_table_of(key)];
  if (!run.writer || key <= run.last_key) {
    if (run.writer) check(run.writer->Finish());
    run.writer =
        std::make_unique<rocksdb::SstFileWriter>(rocksdb::EnvOptions(), database_.GetOptions());
    files_.push_back(store_.directory_ / new_file_name());
    check(run.writer->Open(files_.back()));
  }
  run.last_key = key;
  return *run.writer;
}

void BulkWrite::take(rocksdb::WriteBatch& batch) {
  Copier copier(*this);
  if (!batch.Iterate(&copier).ok()) throw std::logic_error("a bulk write cannot remove a range");
  batch.Clear();
}

void BulkWrite::commit() {
  for (const auto& [name, run] : runs_) check(run.writer->Finish());
  runs_.clear();
  rocksdb::IngestExternalFileOptions options;
  options.move_files = true;
  options.write_global_seqno = false;
  const std::scoped_lock no_backup(store_.adding_tables_);
  // So that no write in the log is older than the new tables, which would hide its loss.
  check(database_.Flush({}));
  check(database_.IngestExternalFile(files_, options));
  store_.note_manifest(database_);
}

void remove_bulk_files(const std::filesystem::path& directory) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(directory, ignored)) {
    if (entry.path().filename().string().starts_with(kStem)) {
      std::filesystem::remove(entry.path(), ignored);
    }
  }
}

}  // namespace palemap::daemon
