#include "palemap/daemon/store/options.h"

#include <rocksdb/cache.h>
#include <rocksdb/env.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/sst_partitioner.h>
#include <rocksdb/table.h>

namespace palemap::daemon {
namespace {

constexpr std::size_t kMiB = 1 << 20;

// Keeps RocksDB from writing a LOG file. What matters in it reaches us as a Status.
struct Silence : rocksdb::Logger {
  using rocksdb::Logger::Logv;
  void Logv(const char*, va_list) override {}
};

}  // namespace

rocksdb::Options store_options(rocksdb::Env* env) {
  rocksdb::Options options;
  options.env = env;
  options.info_log = std::make_shared<Silence>();
  // This drops everything from the first bad record on, so it is safe only after inspect() has
  // shown that to be an unfinished write. The stricter modes refuse one that ends in zeros.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kPointInTimeRecovery;
  options.track_and_verify_wals_in_manifest = true;
  options.max_bgerror_resume_count = 0;
  options.allow_fallocate = false;
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  options.compression = rocksdb::kLZ4Compression;

  // A batch writes keys on both sides of the exposures (C, E, P), so each flushed table overlaps
  // all of level 1, and each compaction rewrites that level whole. So we keep it small, and give
  // each letter tables of its own. A table of new exposures then moves down without being
  // rewritten.
  options.max_bytes_for_level_base = 8 * kMiB;
  options.sst_partitioner_factory = rocksdb::NewSstPartitionerFixedPrefixFactory(1);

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

}  // namespace palemap::daemon
