#include "palemap/core/infra/parallel.h"

#include <gtest/gtest.h>

#include <sys/resource.h>
#include <unistd.h>
#include <atomic>
#include <latch>
#include <stdexcept>
#include <thread>
#include <vector>

namespace palemap {
namespace {

TEST(ParallelFor, VisitsEachIndexOnceAndLendsNoWorkerTwice) {
  for (const int threads : {1, 2, 7}) {
    for (const int count : {0, 1, 3, 500}) {
      std::vector<std::atomic<int>> visits(count), users(threads);
      parallel_for(count, threads, [&](int index, int worker) {
        EXPECT_EQ(users.at(worker).fetch_add(1), 0);
        std::atomic<int> inner = 0;
        parallel_for(4, 2, [&](int k, int) { inner += k; });
        visits[index] += inner;
        --users[worker];
      });
      for (const std::atomic<int>& sum : visits) ASSERT_EQ(sum, 6);
    }
  }
}

TEST(ParallelFor, RethrowsAnException) {
  const auto work = [](int index, int) {
    if (index == 5) throw std::range_error("five");
  };
  EXPECT_THROW(parallel_for(100, 3, work), std::range_error);
}

int niceness() { return getpriority(PRIO_PROCESS, gettid()); }

// The latch holds each index until the other has begun, so two threads must take part.
void expect_two_threads_at_the_callers_priority() {
  const int callers = niceness();
  std::latch both(2);
  parallel_for(2, 2, [&](int, int) {
    both.arrive_and_wait();
    EXPECT_EQ(niceness(), callers);
  });
}

TEST(ParallelFor, ACallerThatHasFinishedHelpsWithTheInnerLoopOfAnotherThread) {
  if (thread_count(0) < 2) GTEST_SKIP() << "the pool has no thread to spare on one core";
  const auto caller = std::this_thread::get_id();
  std::latch both(2);
  std::atomic<int> begun = 0, met = 0;
  parallel_for(2, 2, [&](int, int) {
    both.arrive_and_wait();
    if (std::this_thread::get_id() == caller) return;
    parallel_for(2, 2, [&](int, int) {
      ++begun;
      for (int waits = 0; begun < 2 && waits < 10000; ++waits)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      met += begun == 2 ? 1 : 0;
    });
  });
  EXPECT_EQ(met, 2);
}

TEST(ParallelFor, EndsWithinNestedLoopsOnceStopped) {
  for (const int threads : {1, 2}) {
    const std::stop_source source;
    std::atomic<int> calls = 0;
    const auto inner = [&](int, int) {
      if (++calls == 10) source.request_stop();
    };
    const auto outer = [&](int, int) { parallel_for(100, threads, inner); };
    EXPECT_THROW(run_until_stopped(source.get_token(), [&] { parallel_for(100, threads, outer); }),
                 Stopped);
    EXPECT_LT(calls, 200);
    EXPECT_NO_THROW(parallel_for(3, threads, inner)) << "the stop outlived its work";
  }
}

TEST(ParallelFor, RunsAtTheCallersPriority) {
  if (thread_count(0) < 2) GTEST_SKIP() << "the pool has no thread to spare on one core";
  expect_two_threads_at_the_callers_priority();
  std::jthread([] {
    setpriority(PRIO_PROCESS, gettid(), niceness() + 2);
    expect_two_threads_at_the_callers_priority();
  }).join();
  expect_two_threads_at_the_callers_priority();
}

}  // namespace
}  // namespace palemap
