#include "palemap/daemon/pipeline/service.h"

#include <cmath>
#include <random>

#include "palemap/daemon/pipeline/limits.h"
#include "palemap/daemon/transport/endpoint.h"
#include "palemap/daemon/transport/request_queue.h"
#include "small_planet.h"

namespace palemap::daemon {
namespace {

using namespace test;

v1::Request sending(const Exposures& exposures, const std::string& name = "p") {
  v1::Request request;
  *request.mutable_send() = batch(exposures, name);
  return request;
}

class ServiceTest : public testing::Test {
 protected:
  ServiceTest() { pipeline.register_target(registration(small_target())); }

  v1::Reply ask(const std::string& bytes, bool may_write = true) {
    v1::Reply reply;
    EXPECT_TRUE(reply.ParseFromString(handle_request(pipeline, bytes, may_write)));
    return reply;
  }
  v1::Reply ask(const v1::Request& request, bool may_write = true) {
    return ask(request.SerializeAsString(), may_write);
  }

  TemporaryFolder folder;
  Store store{folder / "data"};
  Pipeline pipeline{store, quick_options()};
};

TEST_F(ServiceTest, BadExposuresAreRefusedByFieldAndTheRestOfTheBatchIsKept) {
  Exposures exposures = days(0, 1);
  exposures[1].set_time(NAN);
  exposures[3].add_flux(0);
  exposures[4].set_error(0, 0);
  exposures[6].set_source("line\nbreak");
  const v1::SendReply reply = ask(sending(exposures)).send();
  EXPECT_EQ(reply.accepted(), 4);
  std::string refused;
  for (const v1::Refusal& refusal : reply.refused()) {
    refused += std::to_string(refusal.index()) + " " + refusal.field() + ";";
    EXPECT_NE(refusal.reason(), "");
  }
  EXPECT_EQ(refused, "1 time;3 flux;4 " + small_target().band(0).name() + "_err;6 source;");
  const v1::TargetStatus status = pipeline.status().targets(0);
  EXPECT_EQ(status.exposures(), 4);
  EXPECT_EQ(status.refused(), 4);
}

TEST_F(ServiceTest, AnUnknownTargetIsNamedAndItsExposuresCountAsRefused) {
  const v1::Error error = ask(sending(days(0, 1), "mars")).error();
  EXPECT_EQ(error.code(), v1::Error::UNKNOWN_TARGET);
  EXPECT_NE(error.message().find("\"mars\""), std::string::npos);
  EXPECT_EQ(pipeline.status().refused(), kPerDay);
}

TEST_F(ServiceTest, ABatchInTheWrongUnitIsRefusedUnlessSomeStretchOfItIsSound) {
  Exposures exposures = days(0, 8);
  for (v1::Exposure& exposure : exposures) {
    for (double& flux : *exposure.mutable_flux()) flux *= 1e9;
    for (double& error : *exposure.mutable_error()) error *= 1e9;
  }
  const v1::Error error = ask(sending(exposures)).error();
  EXPECT_EQ(error.code(), v1::Error::INVALID);
  EXPECT_NE(error.message().find("flux_unit"), std::string::npos);
  for (const v1::Exposure& sound : days(8, 10)) exposures.push_back(sound);
  EXPECT_EQ(ask(sending(exposures)).send().accepted(), 80);
}

TEST_F(ServiceTest, ErrorsInAnotherUnitThanSoundFluxesAreNotBlamedOnTheFluxUnit) {
  Exposures exposures = days(0, 8);
  for (v1::Exposure& exposure : exposures) {
    for (double& error : *exposure.mutable_error()) error = 0.01;
  }
  const std::string message = ask(sending(exposures)).error().message();
  EXPECT_TRUE(message.starts_with(small_target().band(0).name() + "_err: ")) << message;
}

TEST_F(ServiceTest, EveryMangledMessageGetsAReplyAndLeavesTheStoreSound) {
  EXPECT_EQ(ask("").error().code(), v1::Error::MALFORMED);
  EXPECT_EQ(ask("time,flux\n").error().code(), v1::Error::MALFORMED);
  const std::string sound = sending(days(0, 1)).SerializeAsString();
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    std::string bytes =
        sound.substr(0, round % 3 == 0 ? 1 + random() % sound.size() : sound.size());
    bytes[random() % bytes.size()] = static_cast<char>(random());
    const v1::Reply reply = ask(bytes);
    EXPECT_NE(reply.kind_case(), v1::Reply::KIND_NOT_SET);
    EXPECT_NE(reply.error().code(), v1::Error::INTERNAL) << reply.error().message();
  }
  EXPECT_EQ(pipeline.verify({}).targets(0).problems_size(), 0);
}

TEST_F(ServiceTest, ABatchAtTheLimitIsTakenAndOnePastItIsNot) {
  Exposures exposures(kMaxBatchExposures, days(0, 1)[0]);
  EXPECT_EQ(ask(sending(exposures)).send().duplicates(), kMaxBatchExposures - 1);
  exposures.push_back(exposures[0]);
  EXPECT_EQ(ask(sending(exposures)).error().code(), v1::Error::LIMIT);
}

TEST_F(ServiceTest, AReaderIsRefusedEveryRequestThatWrites) {
  std::vector<v1::Request> writes(8);
  *writes[0].mutable_register_target() = registration(small_target("q"));
  writes[1] = sending(days(0, 1));
  *writes[2].mutable_flush() = about<v1::FlushRequest>();
  *writes[3].mutable_retract() = about<v1::RetractRequest>();
  writes[4].mutable_backup()->set_directory(folder / "backup");
  writes[5].mutable_verify()->set_repair(true);
  *writes[6].mutable_stage() = staging(days(0, 1));
  *writes[7].mutable_replace() = replacing();
  for (const v1::Request& request : writes) {
    EXPECT_EQ(ask(request, false).error().code(), v1::Error::FORBIDDEN) << request.kind_case();
  }
  writes[5].mutable_verify()->set_repair(false);
  EXPECT_TRUE(ask(writes[5], false).has_verify());
}

TEST_F(ServiceTest, ARepeatedRequestGetsItsFirstAnswerForADayAndAnotherOfItsIdItsOwn) {
  v1::Request first = sending(days(0, 1)), second = sending(days(1, 3));
  first.set_request_id(std::string(16, 'x'));
  second.set_request_id(first.request_id());
  EXPECT_EQ(ask(first).send().accepted(), 8);
  EXPECT_EQ(ask(second).send().accepted(), 16);
  pipeline.forget_abandoned(unix_seconds() + kKeptForRepeatsS - 600);
  EXPECT_EQ(ask(first).send().accepted(), 8);
  EXPECT_EQ(pipeline.status().targets(0).accepted(), 24);
  pipeline.forget_abandoned(unix_seconds() + kKeptForRepeatsS + 600);
  EXPECT_EQ(ask(first).send().duplicates(), 8);
  first.set_request_id("short");
  EXPECT_EQ(ask(first).error().code(), v1::Error::INVALID);
}

TEST(RequestQueue, ConnectionsTakeTurnsAndAFloodIsTurnedAway) {
  RequestQueue queue;
  const auto push = [&](const std::string& connection, const std::string& body) {
    Incoming request{{connection}, body};
    return queue.push(request);
  };
  for (std::size_t k = 0; k < RequestQueue::kMaxPerConnection; ++k) {
    EXPECT_TRUE(push("flood", std::to_string(k)));
  }
  EXPECT_FALSE(push("flood", "too many"));
  EXPECT_TRUE(push("quiet", "q"));
  std::string order;
  while (queue.size() > 0) {
    const Incoming request = queue.pop({}).value();
    order += request.body;
    queue.finish(request.envelope[0]);
  }
  EXPECT_EQ(order, "0q1234567");
}

TEST(Endpoint, OnlyWhatIsSurelyLoopbackCountsAsLocal) {
  for (const char* local : {"tcp://127.0.0.1:1", "tcp://127.3.0.1:*", "tcp://localhost:1",
                            "tcp://[::1]:1", "ipc://x"}) {
    EXPECT_TRUE(is_local(normalize_endpoint(local))) << local;
  }
  for (const char* open : {"tcp://*:1", "tcp://0.0.0.0:1", "tcp://[::]:1", "tcp://eth0:1",
                           "tcp://127.example.org:1", "tcp://192.0.2.1:1"}) {
    EXPECT_FALSE(is_local(normalize_endpoint(open))) << open;
  }
  for (const char* bad : {"5570", "tcp://127.0.0.1", "tcp://127.0.0.1:70000", "udp://x:1"}) {
    EXPECT_THROW(normalize_endpoint(bad), std::runtime_error) << bad;
  }
}

}  // namespace
}  // namespace palemap::daemon
