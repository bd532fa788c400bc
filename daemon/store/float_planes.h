#pragma once

#include <google/protobuf/message.h>

// Rewrites each list of floats in a message, without loss, as bytes that compress better: maps and
// curves are smooth, so the high bytes of their second differences are mostly zero.
// docs/store-format.md has the layout.
namespace palemap::daemon {

void to_float_planes(google::protobuf::Message& message);
void from_float_planes(google::protobuf::Message& message);

}  // namespace palemap::daemon
