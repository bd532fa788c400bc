#pragma once

#include <exception>
#include <functional>
#include <stop_token>

namespace palemap {

inline constexpr int kMaxThreads = 256;

// `asked`, or for 0 one for each core that the process may use.
int thread_count(int asked);

// Calls work(index, worker) for each index below `count`, on up to `threads` threads, the calling
// one among them. Calls that overlap in time have different values of worker < threads. The first
// exception is rethrown. All the work runs at the caller's scheduling priority. Safe across
// threads, and `work` may call it again.
void parallel_for(int count, int threads, const std::function<void(int, int)>& work);

struct Stopped : std::exception {
  const char* what() const noexcept override { return "the work was stopped"; }
};

// Runs `work`. Once a stop is requested, each parallel_for within it throws Stopped in place of its
// next call. Every long computation is made of short such calls, so it ends promptly.
void run_until_stopped(const std::stop_token& stop, const std::function<void()>& work);

}  // namespace palemap
