#include "palemap/clients/cli/threads.h"

#include "palemap/core/infra/parallel.h"

namespace palemap::cli {

Option Threads::option() {
  return {"--threads", "N", &count_,
          "Changes the time taken, never the result (default: 0, one for each core)"};
}

int Threads::count() const {
  const int asked = count_.value_or(0);
  if (asked < 0 || asked > kMaxThreads) {
    throw UsageError("--threads: must be from 0 to " + std::to_string(kMaxThreads));
  }
  return thread_count(asked);
}

}  // namespace palemap::cli
