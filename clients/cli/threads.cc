#include "palemap/clients/cli/threads.h"

#include <sched.h>

#include <algorithm>

namespace palemap::cli {
namespace {

constexpr int kMaxThreads = 256;

int usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace

Option Threads::option() {
  return {"--threads", "N", &count_,
          "Changes the time taken, never the result (default: one for each core)"};
}

int Threads::count() const {
  const int count = count_.value_or(std::min(usable_cores(), kMaxThreads));
  if (count < 1 || count > kMaxThreads) {
    throw UsageError("--threads: must be from 1 to " + std::to_string(kMaxThreads));
  }
  return count;
}

}  // namespace palemap::cli
