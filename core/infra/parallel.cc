#include "palemap/core/infra/parallel.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <map>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

namespace palemap {
namespace {

// oneTBB has one pool in a process. Its threads inherit the priority of the thread that first needs
// them, and Linux lets no thread raise its priority again. So the pool serves that priority alone.
bool pool_has_callers_priority() {
  const int niceness = getpriority(PRIO_PROCESS, gettid());
  static const int kPoolNiceness = niceness;
  return niceness == kPoolNiceness;
}

// Whether this thread is at work in the pool. A loop within that work shares the outer one's
// threads.
thread_local bool in_pool = false;

void run_in_pool(int threads, int workers, const std::function<void(int)>& run) {
  // oneTBB orders the work after its start and before its end. ThreadSanitizer cannot see into the
  // library, so this counter shows it the same order.
  std::atomic<int> finished;
  const auto marked = [&](int worker) {
    std::ignore = finished.load();
    const bool before = std::exchange(in_pool, true);
    run(worker);
    in_pool = before;
    ++finished;
  };
  const auto share = [&] {
    finished.store(0);
    tbb::parallel_for(0, workers, marked, tbb::simple_partitioner());
    std::ignore = finished.load();
  };
  // Isolated, a thread that waits for these takes up no work of an outer loop. The outermost loop
  // is not, or its caller could not help with the inner loops of other threads.
  if (in_pool) return tbb::this_task_arena::isolate(share);
  thread_local std::map<int, tbb::task_arena> arenas;
  const int size = std::min(threads, tbb::info::default_concurrency());
  arenas.try_emplace(size, size).first->second.execute(share);
}

// That of the run_until_stopped for which this thread is at work.
thread_local const std::stop_token* current_stop = nullptr;

class StopScope {
 public:
  explicit StopScope(const std::stop_token* stop) : outer_(std::exchange(current_stop, stop)) {}
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;
  ~StopScope() { current_stop = outer_; }

 private:
  const std::stop_token* outer_;
};

void run_on_new_threads(int workers, const std::function<void(int)>& run) {
  std::vector<std::jthread> others;
  for (int worker = 1; worker < workers; ++worker) others.emplace_back(run, worker);
  run(0);
}

}  // namespace

int thread_count(int asked) {
  if (asked > 0) return asked;
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return std::min(CPU_COUNT(&cores), kMaxThreads);
}

void parallel_for(int count, int threads, const std::function<void(int, int)>& work) {
  std::atomic<int> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto run = [&, stop = current_stop](int worker) {
    const StopScope scope(stop);
    try {
      for (int index = next++; index < count && !failed; index = next++) {
        if (stop != nullptr && stop->stop_requested()) throw Stopped();
        work(index, worker);
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  const int workers = std::min(threads, count);
  if (workers <= 1) {
    run(0);
  } else if (pool_has_callers_priority()) {
    run_in_pool(threads, workers, run);
  } else {
    run_on_new_threads(workers, run);
  }
  if (failure) std::rethrow_exception(failure);
}

void run_until_stopped(const std::stop_token& stop, const std::function<void()>& work) {
  const StopScope scope(&stop);
  work();
}

}  // namespace palemap
