#include "palemap/clients/cpp/client.h"

#include <atomic>
#include <cmath>
#include <fstream>
#include <future>

#include "../daemon/small_planet.h"
#include "palemap/daemon/pipeline/service.h"
#include "palemap/daemon/store/backup.h"
#include "palemap/daemon/transport/server.h"

namespace palemap::client {
namespace {

using namespace test;
using std::chrono::milliseconds;

constexpr std::chrono::minutes kPatience{2};

// Ways for a test to watch the daemon, and to make it misbehave.
struct Faults {
  std::atomic<int> gets = 0;
  std::atomic<int> busy_replies = 0;
  std::atomic<bool> drop_publications = false;
  std::atomic<bool> fail_solves = false;
};

// palemapd's parts in this process, on real sockets.
class Daemon {
 public:
  Daemon(const std::string& data, const std::string& endpoint, Faults& faults,
         std::optional<daemon::Access> access)
      : store_(data),
        server_(endpoint, "tcp://127.0.0.1:*", std::move(access)),
        pipeline_(store_, options(faults)),
        sockets_([this, &faults](const std::stop_token& stop) {
          const auto answer = [&](std::string_view request, bool may_write) {
            v1::Request parsed;
            if (parsed.ParseFromString(std::string(request)) && parsed.has_get()) ++faults.gets;
            if (faults.busy_replies <= 0) return handle_request(pipeline_, request, may_write);
            --faults.busy_replies;
            v1::Reply reply;
            reply.mutable_error()->set_code(v1::Error::BUSY);
            reply.mutable_error()->set_message("busy");
            return reply.SerializeAsString();
          };
          server_.serve(answer, stop);
        }) {}

 private:
  daemon::PipelineOptions options(Faults& faults) {
    daemon::PipelineOptions made = quick_options();
    made.publish_endpoint = server_.publish_endpoint();
    made.revising.publish = [this, &faults](const v1::Estimate& estimate) {
      if (faults.drop_publications) return;
      server_.publish(estimate.target(), estimate.SerializeAsString());
    };
    made.revising.before_solve = [&faults](const std::string&) {
      if (faults.fail_solves) throw std::runtime_error("the solver broke");
    };
    return made;
  }

  daemon::Store store_;
  daemon::Server server_;
  daemon::Pipeline pipeline_;
  std::jthread sockets_;
};

template <typename Call>
Error error_of(Call call) {
  try {
    call();
  } catch (const Error& error) {
    return error;
  }
  return {v1::Error::UNSPECIFIED, ""};
}

bool mentions(const std::exception& error, const std::string& text) {
  return std::string(error.what()).find(text) != std::string::npos;
}

class ClientTest : public testing::Test {
 protected:
  void start(const std::string& data = "data", std::optional<daemon::Access> access = {}) {
    running.reset();
    running = std::make_unique<Daemon>(folder / data, options.endpoint, faults, std::move(access));
  }

  Client registered() {
    start();
    Client client(options);
    client.register_target(quick_target());
    return client;
  }

  static std::uint32_t next_revision(Subscription& subscription) {
    return subscription.next(kPatience).value_or(v1::Estimate()).revision();
  }

  TemporaryFolder folder;
  Options options{.endpoint = "ipc://" + folder / "requests", .connect_timeout = kPatience};
  Faults faults;
  std::unique_ptr<Daemon> running;
};

TEST_F(ClientTest, WithNoDaemonItSaysHowToStartOne) {
  options.connect_timeout = milliseconds(100);
  const Error error = error_of([&] { Client(options).status(); });
  EXPECT_EQ(error.code(), v1::Error::UNREACHABLE);
  EXPECT_TRUE(mentions(error, "palemapd --data"));
  options.endpoint = "localhost:5570";
  EXPECT_TRUE(mentions(error_of([&] { Client(options).status(); }), "tcp://HOST:PORT"));
}

TEST_F(ClientTest, ManyExposuresGoInBatchesAndComeBackInPages) {
  Client client = registered();
  Exposures exposures(25000, days(0, 1)[0]);
  for (int k = 0; k < std::ssize(exposures); ++k)
    exposures[k].set_time(exposures[k].time() + k * 1e-5);
  exposures[12345].set_time(INFINITY);
  exposures[20000].set_source(std::string(9 << 20, 'x'));
  const v1::SendReply reply = client.send("p", exposures);
  EXPECT_EQ(reply.accepted(), 24998);
  ASSERT_EQ(reply.refused_size(), 2);
  EXPECT_EQ(reply.refused(0).index(), 12345);
  EXPECT_EQ(reply.refused(1).index(), 20000);

  exposures.erase(exposures.begin() + 20000);
  exposures.erase(exposures.begin() + 12345);
  std::size_t read = 0;
  client.read_exposures("p", [&](const v1::Exposure& exposure) {
    ASSERT_EQ(exposure.time(), exposures.at(read++).time());
  });
  EXPECT_EQ(read, exposures.size());
}

TEST_F(ClientTest, AReplacementIsStagedInPartsAndTheRevisionBeforeItKeepsItsExposures) {
  Client client = registered();
  client.send("p", days(0, 4));
  const std::uint32_t before = client.flush_and_wait("p").revision();
  Replacement dropped{"p"}, visit{"p"};
  client.stage(dropped, shifted(days(0, 4), 2));
  client.discard(dropped);
  EXPECT_EQ(error_of([&] { client.replace(dropped); }).code(), v1::Error::INVALID);
  for (const int day : {1, 2}) client.stage(visit, shifted(days(day, day + 1), 69));
  EXPECT_EQ(client.replace(visit, "new flats").replaced(), 16);
  EXPECT_EQ(client.retractions("p").at(0).reason(), "new flats");
  Exposures read;
  client.read_exposures("p", before, [&](const v1::Exposure& each) { read.push_back(each); });
  EXPECT_TRUE(same(read, days(0, 4)));
}

TEST_F(ClientTest, FlushAndWaitGivesTheEstimateOfAllThatWasSent) {
  Client client = registered();
  client.send("p", days(0, 25));
  EXPECT_EQ(client.flush_and_wait("p").exposures(), 200);
  EXPECT_EQ(client.get("p", 1).exposures(), 72);
  EXPECT_EQ(client.history("p").size(), 3);
  EXPECT_EQ(client.history("p").back().epochs_size(), 0);
  EXPECT_GT(client.history("p", true, 2).at(0).epochs_size(), 0);
  EXPECT_EQ(error_of([&] { client.get("p", 4); }).code(), v1::Error::NO_ESTIMATE);
  EXPECT_EQ(error_of([&] { client.history("q"); }).code(), v1::Error::UNKNOWN_TARGET);
}

TEST_F(ClientTest, FlushAndWaitReportsASolveThatFails) {
  faults.fail_solves = true;
  Client client = registered();
  client.send("p", days(0, 2));
  EXPECT_TRUE(mentions(error_of([&] { client.flush_and_wait("p"); }), "the solver broke"));
}

TEST_F(ClientTest, ABusyDaemonSlowsTheFeederAndNothingIsDropped) {
  std::vector<std::string> reasons;
  options.on_retry = [&](const std::string& reason) { reasons.push_back(reason); };
  Client client = registered();
  faults.busy_replies = 3;
  EXPECT_EQ(client.send("p", days(0, 1)).accepted(), kPerDay);
  EXPECT_EQ(reasons, std::vector<std::string>{"busy"});

  options.retry_timeout = milliseconds(100);
  faults.busy_replies = 1000;
  EXPECT_EQ(error_of([&] { Client(options).status(); }).code(), v1::Error::BUSY);
}

TEST_F(ClientTest, AFeederWaitsOutARestartUnlessItIsStopped) {
  std::stop_source stop;
  std::atomic<int> retries = 0;
  options.stop = stop.get_token();
  options.connect_timeout = milliseconds(1000);
  options.on_retry = [&](const std::string&) { ++retries; };
  Client client = registered();
  running.reset();
  auto sent = std::async(std::launch::async, [&] { return client.send("p", days(0, 1)); });
  EXPECT_TRUE(eventually([&] { return retries > 0; }));
  start();
  EXPECT_EQ(sent.get().accepted(), kPerDay);

  running.reset();
  auto asked = std::async(std::launch::async, [&] { return client.status(); });
  stop.request_stop();
  EXPECT_THROW(asked.get(), Stopped);
}

TEST_F(ClientTest, ASubscriberWaitsForItsTargetAndALateOneStartsWithTheCurrentRevision) {
  start();
  Subscription early(options, "p");
  EXPECT_FALSE(early.next(milliseconds(0)));
  Client client(options);
  client.register_target(quick_target());
  client.register_target(quick_target("p2"));
  client.send("p2", days(0, 50));
  client.send("p", days(0, 30));
  for (const std::uint32_t revision : {1, 2, 3}) EXPECT_EQ(next_revision(early), revision);

  Subscription late(options, "p"), resumed(options, "p", 1);
  EXPECT_EQ(next_revision(late), 3);
  EXPECT_EQ(next_revision(resumed), 2);
  EXPECT_FALSE(late.next(milliseconds(200)));
}

TEST_F(ClientTest, ASubscriberThatKeepsUpGetsRevisionsWithoutAskingForThem) {
  Client client = registered();
  Subscription subscription(options, "p");
  // One that is published while it connects, or just as it asks for the status, is fetched.
  bool unasked = false;
  for (int day = 0; day < 9 && !unasked; ++day) {
    const int gets = faults.gets;
    client.send("p", days(day, day + 1));
    client.flush("p");
    ASSERT_EQ(next_revision(subscription), day + 1);
    unasked = faults.gets == gets;
  }
  EXPECT_TRUE(unasked);
}

TEST_F(ClientTest, ASubscriberFetchesWhatItMissedEvenTheLastRevision) {
  Client client = registered();
  Subscription subscription(options, "p");
  subscription.next(milliseconds(200));
  faults.drop_publications = true;
  client.send("p", days(0, 20));
  for (const std::uint32_t revision : {1, 2}) EXPECT_EQ(next_revision(subscription), revision);
}

TEST_F(ClientTest, ASubscriberCarriesOnAcrossARestartAndARestoredBackup) {
  Client client = registered();
  client.send("p", days(0, 5));
  client.flush_and_wait("p");
  EXPECT_EQ(client.backup(folder / "backup").backup(), 1);
  Subscription subscription(options, "p");
  EXPECT_EQ(next_revision(subscription), 1);
  start();
  client.send("p", days(5, 20));
  for (const std::uint32_t revision : {2, 3}) EXPECT_EQ(next_revision(subscription), revision);
  daemon::Backups(folder / "backup").restore(std::nullopt, folder / "restored");
  start("restored");
  EXPECT_EQ(next_revision(subscription), 1);
}

TEST_F(ClientTest, KeysDecideWhoReadsAndWhoWrites) {
  const KeyPair server = generate_key_pair(), writer = generate_key_pair(),
                reader = generate_key_pair();
  start("data", daemon::Access{server.secret_key, {writer.public_key}, {reader.public_key}});
  const auto with = [&](const KeyPair& own) {
    Options keyed = options;
    keyed.credentials = Credentials{own, server.public_key};
    return keyed;
  };
  Client feeder(with(writer));
  feeder.register_target(quick_target());
  Subscription subscription(with(reader), "p");
  feeder.send("p", days(0, 10));
  EXPECT_EQ(next_revision(subscription), 1);
  EXPECT_EQ(error_of([&] { Client(with(reader)).flush("p"); }).code(), v1::Error::FORBIDDEN);
  EXPECT_TRUE(mentions(error_of([&] { Client(with(generate_key_pair())).status(); }), "not allow"));
  EXPECT_TRUE(mentions(error_of([&] { Client(options).status(); }), "requires a key"));
}

TEST_F(ClientTest, AFailedHandshakeWithADaemonThatOnceAnsweredIsNotBlamedOnTheKeyAlone) {
  options.retry_timeout = milliseconds(0);
  start();
  Client client(options);
  client.status();
  running.reset();
  start("data", daemon::Access{generate_key_pair().secret_key, {generate_key_pair().public_key}});
  EXPECT_TRUE(eventually([&] {
    return mentions(error_of([&] { client.status(); }), "stopping, or has restarted with other");
  }));
}

TEST_F(ClientTest, KeyFilesReadBackArePrivateAndAreNeverOverwritten) {
  const KeyPair keys = generate_key_pair();
  write_key_files(keys, folder / "me");
  EXPECT_THROW(write_key_files(generate_key_pair(), folder / "me"), std::runtime_error);
  const Credentials read = read_credentials(folder / "me.key", folder / "me.pub");
  EXPECT_EQ(read.own.secret_key, keys.secret_key);
  EXPECT_EQ(read.own.public_key, keys.public_key);
  EXPECT_EQ(read.server_key, keys.public_key);
  using std::filesystem::perms;
  EXPECT_EQ(std::filesystem::status(folder / "me.key").permissions(),
            perms::owner_read | perms::owner_write);
  EXPECT_THROW(read_public_keys(folder / "me.key"), std::runtime_error);
  EXPECT_THROW(read_key_pair(folder / "me.pub"), std::runtime_error);
  std::ofstream(folder / "me.pub", std::ios::app) << "palemap-public-key short\n";
  EXPECT_THROW(read_public_keys(folder / "me.pub"), std::runtime_error);
}

}  // namespace
}  // namespace palemap::client
