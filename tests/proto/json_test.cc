#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>
#include <google/protobuf/util/message_differencer.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "palemap/core/estimation/estimator.h"
#include "palemap/core/simulation/simulation.h"
#include "palemap/proto/convert.h"
#include "palemap/v1/service.pb.h"

namespace palemap {
namespace {

namespace pb = google::protobuf;

template <class Message>
Message parsed(const std::string& json) {
  Message message;
  const auto status = pb::util::JsonStringToMessage(json, &message);
  EXPECT_TRUE(status.ok()) << status.ToString();
  return message;
}

// The two may print a float with other digits, so the numbers are compared after reading back.
template <class Message>
void expect_what_protobuf_writes(const Message& message) {
  pb::util::JsonPrintOptions options;
  options.preserve_proto_field_names = options.always_print_primitive_fields = true;
  std::string theirs;
  ASSERT_TRUE(pb::util::MessageToJsonString(message, &theirs, options).ok());
  const std::string ours = to_json(message);
  pb::util::DefaultFieldComparator numbers;
  numbers.set_treat_nan_as_equal(true);
  pb::util::MessageDifferencer differencer;
  std::string differences;
  differencer.ReportDifferencesToString(&differences);
  differencer.set_field_comparator(&numbers);
  EXPECT_TRUE(differencer.Compare(message, parsed<Message>(ours))) << differences;
  numbers.set_float_comparison(pb::util::DefaultFieldComparator::APPROXIMATE);
  numbers.SetDefaultFractionAndMargin(2e-7, 0);
  EXPECT_TRUE(differencer.Compare(parsed<pb::Struct>(theirs), parsed<pb::Struct>(ours)))
      << differences;
}

TEST(Json, AnEstimateHasTheKeysAndValuesThatProtobufWrites) {
  const Simulation simulation{.days = 30};
  Target target = simulated_target(simulation);
  target.map.nside = 2;
  expect_what_protobuf_writes(to_proto(solve(target, simulate(simulation), {})));
}

TEST(Json, SoHaveEnumsBytesLongIntegersAndText) {
  v1::Reply reply;
  reply.mutable_error()->set_code(v1::Error::PRUNED);
  reply.mutable_error()->set_message("</script> \"ζ\" \\ \t\x7f \u2028");
  expect_what_protobuf_writes(reply);
  EXPECT_EQ(to_json(reply).find('<'), std::string::npos);
  reply.mutable_status()->set_store_bytes(UINT64_MAX);
  reply.mutable_status()->add_targets();
  expect_what_protobuf_writes(reply);
  v1::ExposuresReply page;
  page.set_cursor(std::string("\0\xff?", 3));
  expect_what_protobuf_writes(page);
}

TEST(Json, EveryNumberReadsBackExactly) {
  std::mt19937_64 random(1);
  v1::Photometry message;
  for (const double value : std::initializer_list<double>{0, 1e5, NAN, INFINITY, -INFINITY}) {
    message.add_time(value);
    message.add_albedo(static_cast<float>(value));
  }
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int k = 0; k < 2000; ++k) {
    message.add_time(uniform(random) * std::pow(10, 300 * uniform(random)));
    message.add_albedo(static_cast<float>(uniform(random) * std::pow(10, 30 * uniform(random))));
  }
  expect_what_protobuf_writes(message);
}

}  // namespace
}  // namespace palemap
