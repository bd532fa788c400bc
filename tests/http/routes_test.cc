#include "palemap/daemon/http/routes.h"

#include <gmock/gmock.h>

#include <stdexcept>

#include "palemap/daemon/http/address.h"

namespace palemap::http {
namespace {

using testing::HasSubstr;

// One target, in states that a real daemon cannot be made to hold still in.
struct StillDaemon : daemon::View {
  v1::Status state;
  bool unreadable = false;
  int megabytes = 0;
  mutable int reads = 0;

  StillDaemon() {
    state.add_targets()->set_name("earth");
    state.mutable_targets(0)->set_revision(9);
  }

  v1::Status status() const override { return state; }

  std::optional<v1::TargetStatus> target_status(const std::string&) const override {
    return state.targets(0);
  }

  std::optional<v1::Estimate> estimate(const std::string&, std::uint32_t revision) const override {
    if (unreadable) throw std::runtime_error("checksum mismatch");
    ++reads;
    v1::Estimate estimate;
    estimate.set_revision(revision);
    estimate.set_cause(std::string(megabytes * 1000000L, 'x'));
    return estimate;
  }

  std::optional<v1::HistoryReply> history(const v1::HistoryRequest&) const override { return {}; }
};

Answer get_revision(Routes& routes, int revision) {
  return routes.get("/api/v1/estimate",
                    {{"target", "earth"}, {"revision", std::to_string(revision)}});
}

TEST(Routes, HealthFailsWithTheReasonWhileTheStoreRefusesWrites) {
  StillDaemon daemon;
  Routes routes(daemon);
  daemon.state.set_storage_error("No space left on device");
  const Answer answer = routes.get("/healthz", {});
  EXPECT_EQ(answer.status, 503);
  EXPECT_THAT(*answer.body, HasSubstr("No space left on device"));
  EXPECT_THAT(*routes.get("/metrics", {}).body, HasSubstr("\npalemap_store_writable 0"));
}

TEST(Routes, AStoreThatCannotBeReadGivesAServerErrorWithTheReason) {
  StillDaemon daemon;
  daemon.unreadable = true;
  Routes routes(daemon);
  const Answer answer = get_revision(routes, 1);
  EXPECT_EQ(answer.status, 500);
  EXPECT_THAT(*answer.body, HasSubstr("checksum mismatch"));
}

TEST(Routes, ARevisionIsReadOnceForAllReadersAndTheLatestIsNeverStale) {
  StillDaemon daemon;
  Routes routes(daemon);
  for (const int revision : {0, 9, 0}) get_revision(routes, revision);
  EXPECT_EQ(daemon.reads, 1);
  daemon.state.mutable_targets(0)->set_revision(10);
  EXPECT_THAT(*get_revision(routes, 0).body, HasSubstr("\"revision\":10"));
}

TEST(Routes, TheCacheDropsTheRevisionThatWasUsedLongestAgo) {
  StillDaemon daemon;
  daemon.megabytes = 9;  // Two fit.
  Routes routes(daemon);
  for (const int revision : {1, 2, 1, 3, 1}) get_revision(routes, revision);
  EXPECT_EQ(daemon.reads, 3);
  get_revision(routes, 2);
  EXPECT_EQ(daemon.reads, 4);
}

TEST(Address, OnLoopbackOnlyLoopbackHostsPass) {
  for (const char* host : {"localhost", "LocalHost:8080", "127.0.0.1:5572", "[::1]", "[::1]:1"}) {
    EXPECT_TRUE(host_allowed(host, "127.0.0.1")) << host;
  }
  for (const char* host : {"", ":80", "example.org", "localhost.example.org:5572", "192.0.2.1",
                           "127.0.0.1.example.org", "localhost:80@example.org", "[::2]", "::1"}) {
    EXPECT_FALSE(host_allowed(host, "127.0.0.1")) << host;
  }
}

TEST(Address, ElsewhereNumericHostsAndTheListeningNamePassToo) {
  EXPECT_TRUE(host_allowed("192.0.2.1:5572", "0.0.0.0"));
  EXPECT_TRUE(host_allowed("[2001:db8::1]:5572", "::"));
  EXPECT_TRUE(host_allowed("Dome.example.org:5572", "dome.example.org"));
  EXPECT_FALSE(host_allowed("example.org:5572", "0.0.0.0"));
}

TEST(Address, BothAHostAndAPortAreRequired) {
  EXPECT_EQ(parse_address("[::1]:5572").host, "::1");
  EXPECT_EQ(parse_address("localhost:5572").port, 5572);
  for (const char* text : {"", "5572", ":5572", "localhost", "localhost:", "localhost:65536",
                           "localhost:-1", "localhost:80x", "::1:80", "http://localhost:80"}) {
    EXPECT_THROW(parse_address(text), std::runtime_error) << text;
  }
}

}  // namespace
}  // namespace palemap::http
