#include "palemap/daemon/store/reader.h"

#include <rocksdb/db.h>

#include <algorithm>
#include <utility>

#include "palemap/daemon/store/encoding.h"

namespace palemap::daemon {
namespace {

void check_read(const rocksdb::Status& status) {
  if (status.ok()) return;
  throw StoreError((status.IsCorruption() ? "the store is damaged: " : "cannot read the store: ") +
                   status.ToString());
}

// An iterator that stops before `end`, which must outlive it.
std::unique_ptr<rocksdb::Iterator> iterate(rocksdb::DB& database, const rocksdb::Snapshot* moment,
                                           const rocksdb::Slice& end) {
  rocksdb::ReadOptions options;
  options.snapshot = moment;
  options.iterate_upper_bound = &end;
  return std::unique_ptr<rocksdb::Iterator>(database.NewIterator(options));
}

}  // namespace

Reader::Reader(std::shared_ptr<rocksdb::DB> database)
    : database_(std::move(database)), moment_(database_->GetSnapshot()) {}

Reader::~Reader() { database_->ReleaseSnapshot(moment_); }

void Reader::get(const std::string& key, bool cache,
                 const std::function<void(std::string_view)>& found) const {
  rocksdb::ReadOptions options;
  options.snapshot = moment_;
  options.fill_cache = cache;
  rocksdb::PinnableSlice bytes;
  const auto status = database_->Get(options, database_->DefaultColumnFamily(), key, &bytes);
  if (status.IsNotFound()) return;
  check_read(status);
  found(bytes.ToStringView());
}

bool Reader::has_key_between(const std::string& first, const std::string& end) const {
  const rocksdb::Slice bound(end);
  const auto entry = iterate(*database_, moment_, bound);
  entry->Seek(first);
  check_read(entry->status());
  return entry->Valid();
}

const std::vector<std::string>& Reader::table_starts() const {
  std::call_once(tables_listed_, [&] {
    std::vector<rocksdb::LiveFileMetaData> tables;
    database_->GetLiveFilesMetaData(&tables);
    for (rocksdb::LiveFileMetaData& table : tables) {
      table_starts_.push_back(std::move(table.smallestkey));
    }
    std::ranges::sort(table_starts_);
  });
  return table_starts_;
}

void Reader::scan(const Range& range,
                  const std::function<bool(std::string_view, std::string_view)>& visit) const {
  const std::string first = range.prefix + range.first;
  const std::string end = range.end.empty() ? end_of(range.prefix) : range.prefix + range.end;
  if (first >= end) return;
  const rocksdb::Slice bound(end);
  const auto entry = iterate(*database_, moment_, bound);
  std::string unread = first;
  bool stopped = false;
  for (entry->Seek(first); entry->Valid(); entry->Next()) {
    const std::string_view key = entry->key().ToStringView();
    unread.assign(key).push_back('\0');
    stopped = !visit(key.substr(range.prefix.size()), entry->value().ToStringView());
    if (stopped) break;
  }
  check_read(entry->status());

  const std::vector<std::string>& starts = table_starts();
  const auto past = std::ranges::lower_bound(starts, stopped ? unread : end);
  for (auto start = std::ranges::upper_bound(starts, first); start < past; ++start) {
    has_key_between(*start, *start + '\0');
  }
  if (!stopped && unread < end && has_key_between(unread, end)) {
    throw StoreError("cannot read the store: a scan ended before its last record");
  }
}

}  // namespace palemap::daemon
