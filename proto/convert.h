#pragma once

#include <string>

#include "palemap/core/estimate.h"
#include "palemap/core/exposure.h"
#include "palemap/core/target.h"
#include "palemap/v1/estimate.pb.h"
#include "palemap/v1/exposure.pb.h"
#include "palemap/v1/target.pb.h"

// Between messages and core's plain values.
namespace palemap {

// The release, as "1.0.0".
std::string version();

// Fills in the defaults and runs check_target, so it throws InvalidInput.
Target from_proto(const v1::Target& message);
v1::Target to_proto(const Target& target);

// Copies without checking.
Exposure from_proto(const v1::Exposure& message);
v1::Exposure to_proto(const Exposure& exposure);

// Leaves `revision` and `cause` to the caller.
v1::Estimate to_proto(const Estimate& estimate);
v1::Map to_proto(const SurfaceMap& map);

SpinSearch from_proto(const v1::SpinSearch& message);
v1::SpinSearch to_proto(const SpinSearch& search);

// One line, with field names as the schema writes them and zero values printed.
std::string to_json(const google::protobuf::Message& message);

}  // namespace palemap
