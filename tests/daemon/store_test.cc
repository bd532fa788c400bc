#include <rocksdb/db.h>

#include <cmath>
#include <future>
#include <random>

#include "failing_disk.h"
#include "palemap/daemon/store/backup.h"
#include "small_planet.h"

namespace palemap::daemon {
namespace {

using namespace test;
using rocksdb::IOStatus;

class StoreTest : public testing::Test {
 protected:
  // Sends four days at a time until one batch fails, and returns the day that was reached.
  static int feed(Pipeline& pipeline, int day, int end) {
    try {
      for (; day < end; day += 4) pipeline.send(batch(days(day, day + 4)));
    } catch (const WriteError&) {
      return day;
    }
    return end;
  }

  // Returns how many exposures there are, having checked that they are the first so many.
  static int expect_sound(Pipeline& pipeline) {
    const v1::Verification verification = pipeline.verify({}).targets(0);
    for (const std::string& problem : verification.problems()) ADD_FAILURE() << problem;
    const v1::ExposuresReply stored = pipeline.exposures(about<v1::ExposuresRequest>());
    const Exposures sent = days(0, 60);
    for (int k = 0; k < stored.exposures_size(); ++k) {
      EXPECT_EQ(stored.exposures(k).SerializeAsString(), sent.at(k).SerializeAsString());
    }
    return stored.exposures_size();
  }

  TemporaryFolder folder;
  std::shared_ptr<FailingDisk> disk = std::make_shared<FailingDisk>();
  std::unique_ptr<rocksdb::Env> env = rocksdb::NewCompositeEnv(disk);
};

TEST_F(StoreTest, TheFailingDiskDoesLoseAWriteThatWasNotSynced) {
  rocksdb::Options options;
  options.create_if_missing = true;
  options.env = env.get();
  options.info_log_level = rocksdb::HEADER_LEVEL;
  const auto open = [&] {
    rocksdb::DB* database = nullptr;
    EXPECT_TRUE(rocksdb::DB::Open(options, folder / "bare", &database).ok());
    return std::unique_ptr<rocksdb::DB>(database);
  };
  rocksdb::WriteOptions synced;
  synced.sync = true;
  auto database = open();
  ASSERT_TRUE(database->Put(synced, "kept", "").ok());
  ASSERT_TRUE(database->Put({}, "lost", "").ok());
  disk->fail_after(0, IOStatus::IOError("no power"));
  database.reset();
  disk->drop_unsynced(false);
  disk->heal();
  database = open();
  std::string value;
  EXPECT_TRUE(database->Get({}, "kept", &value).ok());
  EXPECT_TRUE(database->Get({}, "lost", &value).IsNotFound());
}

TEST_F(StoreTest, APowerLossAtAnyOperationKeepsAllThatWasAcknowledgedOrPublished) {
  // The power goes while the store opens, ingests, stores a revision or closes.
  const auto interrupts_ingest = [&](int operations) {
    SCOPED_TRACE(operations);
    const std::string data = folder / std::to_string(operations);
    {
      Store store(data);
      Pipeline(store, quick_options()).register_target(registration(quick_target()));
    }
    const auto own_disk = std::make_shared<FailingDisk>();
    const auto own_env = rocksdb::NewCompositeEnv(own_disk);
    own_disk->fail_after(operations, IOStatus::IOError("no power"));
    std::atomic<std::uint32_t> published = 0;
    int day = 0;
    {
      PipelineOptions options = quick_options();
      options.revising.publish = [&](const v1::Estimate& made) { published = made.revision(); };
      Store store(data, own_env.get());
      Pipeline pipeline(store, options);
      day = feed(pipeline, 0, 16);
      eventually([&] { return published > 0 || !store.write_error().empty(); });
    }
    own_disk->drop_unsynced(operations % 2 == 1);

    Store store(data);
    Pipeline pipeline(store, quick_options());
    const int stored = expect_sound(pipeline);
    EXPECT_TRUE(stored == day * kPerDay || stored == (day + 4) * kPerDay) << stored;
    EXPECT_GE(pipeline.status().targets(0).revision(), published);
    return day > 0 && day < 16;
  };
  // RocksDB sleeps for a second after an error in the background, so the rounds run side by side.
  constexpr int kRounds = 48;
  env->SetBackgroundThreads(kRounds, rocksdb::Env::LOW);
  env->SetBackgroundThreads(kRounds, rocksdb::Env::HIGH);
  std::vector<std::future<bool>> rounds(kRounds);
  for (int k = 0; k < kRounds; ++k)
    rounds[k] = std::async(std::launch::async, interrupts_ingest, k);
  int interrupted = 0;
  for (std::future<bool>& round : rounds) interrupted += round.get();
  EXPECT_GE(interrupted, 2);
}

TEST_F(StoreTest, APowerLossAtAnyOperationLeavesAReplacementInFilesWholeOrUndone) {
  const Exposures before = days(0, 3), after = joined(days(0, 1), shifted(days(1, 3), 69));
  const auto is_replaced = [&](int operations) {
    SCOPED_TRACE(operations);
    const std::string data = folder / std::to_string(operations);
    const auto own_disk = std::make_shared<FailingDisk>();
    const auto own_env = rocksdb::NewCompositeEnv(own_disk);
    bool acknowledged = false;
    {
      Store store(data, own_env.get(), /*bulk_bytes=*/500);
      Pipeline pipeline(store, quick_options());
      pipeline.register_target(registration(quick_target()));
      pipeline.send(batch(before));
      pipeline.stage(staging(shifted(days(1, 3), 69)));
      own_disk->fail_after(operations, IOStatus::IOError("no power"));
      try {
        acknowledged = pipeline.replace(replacing(), "the request").replaced() > 0;
      } catch (const WriteError&) {
        acknowledged = false;
      }
    }
    own_disk->drop_unsynced(operations % 2 == 1);

    Store store(data);
    Pipeline pipeline(store, quick_options());
    const auto stored = [&] {
      const auto page = pipeline.exposures(about<v1::ExposuresRequest>());
      return Exposures(page.exposures().begin(), page.exposures().end());
    };
    const bool replaced = same(stored(), after);
    EXPECT_TRUE(replaced || (!acknowledged && same(stored(), before)));
    EXPECT_EQ(pipeline.replace(replacing(), "the request").replaced(), 16);
    EXPECT_TRUE(same(stored(), after));
    EXPECT_EQ(pipeline.verify({}).targets(0).problems_size(), 0);
    for (const auto& file : std::filesystem::directory_iterator(data)) {
      EXPECT_FALSE(file.path().filename().string().starts_with("BULK"));
    }
    return acknowledged;
  };
  constexpr int kRounds = 80;
  env->SetBackgroundThreads(kRounds, rocksdb::Env::LOW);
  env->SetBackgroundThreads(kRounds, rocksdb::Env::HIGH);
  std::vector<std::future<bool>> rounds(kRounds);
  for (int k = 0; k < kRounds; ++k) rounds[k] = std::async(std::launch::async, is_replaced, k);
  int acknowledged = 0;
  for (std::future<bool>& round : rounds) acknowledged += round.get();
  EXPECT_GT(acknowledged, 0);
  EXPECT_LT(acknowledged, kRounds - 20);
}

TEST_F(StoreTest, ARetractionInFilesWaitsOutAFullDiskAndIsInTheNextBackupWithWhatFollows) {
  Store store(folder / "data", env.get(), /*bulk_bytes=*/500);
  Pipeline pipeline(store, quick_options());
  pipeline.register_target(registration(quick_target()));
  pipeline.send(batch(days(0, 8)));
  auto request = about<v1::RetractRequest>();
  request.set_first_time(days(2, 3)[0].time());
  request.set_last_time(HUGE_VAL);
  disk->fail_after(1, IOStatus::NoSpace("disk full"));
  EXPECT_THROW(pipeline.retract(request), WriteError);
  EXPECT_EQ(expect_sound(pipeline), 64);
  disk->heal();
  ASSERT_TRUE(eventually([&] { return store.recover(); }));
  EXPECT_EQ(pipeline.retract(request).retracted(), 48);
  pipeline.send(batch(days(2, 3)));

  Backups(folder / "backups").add(store);
  Backups(folder / "backups").restore(std::nullopt, folder / "restored");
  Store restored(folder / "restored");
  Pipeline copy(restored, quick_options());
  EXPECT_EQ(expect_sound(copy), 24);
  EXPECT_EQ(copy.status().targets(0).retracted(), 48);
}

TEST_F(StoreTest, AFullDiskOrAWriteErrorRefusesWritesServesReadsAndPasses) {
  int round = 0;
  for (const IOStatus& error : {IOStatus::NoSpace("disk full"), IOStatus::IOError("bad cable")}) {
    for (const int operations : {0, 1}) {  // The write itself fails, or its sync.
      SCOPED_TRACE(error.ToString() + " " + std::to_string(operations));
      Store store(folder / std::to_string(++round), env.get());
      Pipeline pipeline(store, quick_options());
      pipeline.register_target(registration(quick_target()));
      ASSERT_EQ(feed(pipeline, 0, 12), 12);
      settle(pipeline);

      disk->fail_after(operations, error);
      EXPECT_EQ(feed(pipeline, 12, 60), 12);
      EXPECT_EQ(feed(pipeline, 12, 60), 12);
      EXPECT_NE(pipeline.status().storage_error().find(error.getState()), std::string::npos);
      EXPECT_EQ(pipeline.get(about<v1::GetRequest>()).exposures(), 72);
      EXPECT_EQ(expect_sound(pipeline), 96);

      disk->heal();
      ASSERT_TRUE(eventually([&] { return feed(pipeline, 12, 20) == 20; }));
      EXPECT_EQ(pipeline.status().storage_error(), "");
      EXPECT_EQ(settle(pipeline).revision(), 2);
      EXPECT_EQ(expect_sound(pipeline), 160);
    }
  }
}

TEST_F(StoreTest, ARevisionThatCouldNotBeStoredComesByItselfWhenSpaceReturns) {
  std::atomic<bool> first = true;
  PipelineOptions options = quick_options();
  options.revising.before_solve = [&](const std::string&) {
    if (first.exchange(false)) disk->fail_after(0, IOStatus::NoSpace("disk full"));
  };
  Store store(folder / "data", env.get());
  Pipeline pipeline(store, options);
  pipeline.register_target(registration(quick_target()));
  pipeline.send(batch(days(0, 10)));
  ASSERT_TRUE(eventually([&] { return !store.write_error().empty(); }));
  EXPECT_EQ(pipeline.status().targets(0).revision(), 0);
  disk->heal();
  EXPECT_EQ(settle(pipeline).revision(), 1);
}

TEST_F(StoreTest, AStoreOpensForReadingOnADiskThatIsStillFull) {
  {
    Store store(folder / "data");
    Pipeline pipeline(store, quick_options());
    pipeline.register_target(registration(quick_target()));
    feed(pipeline, 0, 8);
  }
  disk->fail_after(0, IOStatus::NoSpace("disk full"));
  Store store(folder / "data", env.get());
  Pipeline pipeline(store, quick_options());
  EXPECT_EQ(expect_sound(pipeline), 64);
  EXPECT_EQ(feed(pipeline, 8, 12), 8);
  disk->heal();
  EXPECT_TRUE(eventually([&] { return feed(pipeline, 8, 12) == 12; }));
}

TEST_F(StoreTest, RevisionsStayWholeWhenThoseThatTheyWerePackedAgainstArePruned) {
  Store store(folder / "data");
  const auto made = [](std::uint32_t revision) {
    v1::Estimate estimate;
    estimate.set_target("p");
    estimate.set_revision(revision);
    for (std::uint32_t k = 0; k < 50 * revision; ++k) estimate.add_epochs()->set_time(std::sin(k));
    return estimate;
  };
  std::uint32_t latest = 0;
  for (const auto& [count, pruned] : {std::pair(20U, 0U), {0, 3}, {1, 18}, {14, 32}, {3, 37}}) {
    for (const std::uint32_t end = latest + count; latest < end;) {
      Transaction transaction(store);
      transaction.put_estimate(made(++latest), {});
      transaction.commit();
    }
    Transaction transaction(store);
    transaction.remove_estimates("p", pruned);
    transaction.commit();
    for (std::uint32_t revision = 1; revision <= latest; ++revision) {
      EXPECT_EQ(
          Snapshot(store).estimate("p", revision).value_or(v1::Estimate()).SerializeAsString(),
          revision > pruned ? made(revision).SerializeAsString() : "");
    }
  }
}

TEST(StoreKeys, SortAsTimesAndSourcesDo) {
  const std::vector<ExposureId> ids = {{-300, ""}, {-1, "z"},  {0, ""},
                                       {0, "a"},   {255, "é"}, {256, ""}};
  for (std::size_t k = 1; k < ids.size(); ++k) {
    EXPECT_LT(encode(ids[k - 1]), encode(ids[k]));
    EXPECT_EQ(decode_exposure_id(encode(ids[k])), ids[k]);
  }
}

}  // namespace
}  // namespace palemap::daemon
