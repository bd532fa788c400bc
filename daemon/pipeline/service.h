#pragma once

#include <string>
#include <string_view>

#include "palemap/daemon/pipeline/pipeline.h"

namespace palemap::daemon {

// Answers the bytes of a v1::Request with those of a v1::Reply. Whatever the bytes are, a failure
// becomes an error in the reply. Safe across threads.
std::string handle_request(Pipeline& pipeline, std::string_view bytes, bool may_write);

}  // namespace palemap::daemon
