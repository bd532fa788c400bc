#pragma once

#include <vector>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/core/target.h"

namespace palemap::input {

// The Julian dates at which visits start and end, in the file's order. The file is JSON,
// {"visits": [{"start": JD, "end": JD}, ...]}, or a table in any of a log's formats, with the
// columns start and end. Other keys and columns are ignored. Throws InputError, also for a file
// without a visit.
std::vector<Interval> read_schedule(ByteStream bytes);

}  // namespace palemap::input
