#include "palemap/daemon/store/record_log.h"

#include <rocksdb/db.h>

#include <fstream>
#include <iterator>
#include <random>

#include "palemap/daemon/store/crc32c.h"
#include "small_planet.h"

namespace palemap::daemon {
namespace {

// A log that RocksDB itself has written, and its size after each record.
struct Log {
  std::string bytes;
  std::vector<std::size_t> ends;
};

Log written_log(const std::vector<std::size_t>& value_sizes) {
  const test::TemporaryFolder folder;
  rocksdb::Options options;
  options.create_if_missing = true;
  rocksdb::DB* opened = nullptr;
  EXPECT_TRUE(rocksdb::DB::Open(options, folder / "db", &opened).ok());
  const std::unique_ptr<rocksdb::DB> database(opened);
  const auto path = std::filesystem::path(folder / "db") / write_ahead_logs(folder / "db").at(0);
  std::mt19937 chance(1);
  Log log;
  for (const std::size_t size : value_sizes) {
    std::string value(size, '\0');
    for (char& byte : value) byte = static_cast<char>(1 + chance() % 255);
    EXPECT_TRUE(database->Put({}, "key", value).ok());
    log.ends.push_back(std::filesystem::file_size(path));
  }
  std::ifstream file(path, std::ios::binary);
  log.bytes.assign(std::istreambuf_iterator<char>(file), {});
  return log;
}

TEST(Crc32c, GivesTheStandardCheckValueInOnePieceOrTwo) {
  EXPECT_EQ(crc32c("123456789"), 0xe3069283);
  EXPECT_EQ(crc32c("6789", crc32c("12345")), 0xe3069283);
}

TEST(RecordLog, IsSoundWhereverARecordEndsInItsBlock) {
  for (std::size_t size = 32732; size < 32744; ++size) {
    const Log log = written_log({size, 100, 70000});
    const LogScan scan = scan_record_log(log.bytes);
    EXPECT_EQ(scan.damage, "");
    EXPECT_EQ(scan.sound_bytes, log.bytes.size());
  }
}

TEST(RecordLog, EveryFlippedBitIsDamage) {
  const Log log = written_log({40, 300, 1, 200});
  for (std::size_t bit = 0; bit < 8 * log.bytes.size(); ++bit) {
    std::string flipped = log.bytes;
    flipped[bit / 8] = static_cast<char>(flipped[bit / 8] ^ (1 << bit % 8));
    ASSERT_NE(scan_record_log(flipped).damage, "") << "bit " << bit;
  }
}

TEST(RecordLog, ALastRecordThatIsCutOrEndsInZerosIsAnUnfinishedWrite) {
  const Log log = written_log({32000, 1500});  // The second crosses into the next block.
  for (std::size_t kept = log.ends[0]; kept + 2 <= log.ends[1]; kept += 3) {
    std::string torn = log.bytes.substr(0, kept);
    for (const std::size_t size : {kept, log.ends[1]}) {
      torn.resize(size);
      const LogScan scan = scan_record_log(torn);
      ASSERT_EQ(scan.damage, "") << kept << " of " << size;
      ASSERT_EQ(scan.sound_bytes, log.ends[0]);
    }
  }
}

TEST(RecordLog, ASectorOfZerosIsDamageUnlessOnlyTheLastRecordHasIt) {
  const Log log = written_log({3000, 40000, 40000});
  for (std::size_t sector = 0; sector + 512 <= log.bytes.size(); sector += 512) {
    std::string holed = log.bytes;
    holed.replace(sector, 512, 512, '\0');
    // A hole that takes the last record's header too leaves no sign that it was begun.
    if (sector < log.ends[1] && sector + 512 > log.ends[1]) continue;
    EXPECT_EQ(scan_record_log(holed).damage.empty(), sector >= log.ends[1]) << sector;
  }
}

}  // namespace
}  // namespace palemap::daemon
