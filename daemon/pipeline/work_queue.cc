#include "palemap/daemon/pipeline/work_queue.h"

#include <sys/resource.h>
#include <unistd.h>

#include <utility>

namespace palemap::daemon {

WorkQueue::WorkQueue(int threads, int niceness, Turn turn) : turn_(std::move(turn)) {
  for (int k = 0; k < threads; ++k) {
    threads_.emplace_back([this, niceness](const std::stop_token& stop) {
      // On Linux this concerns the one thread.
      ::setpriority(PRIO_PROCESS, ::gettid(), ::getpriority(PRIO_PROCESS, ::gettid()) + niceness);
      work(stop);
    });
  }
}

void WorkQueue::add(const std::string& target) {
  const std::scoped_lock lock(mutex_);
  if (wanted_.insert_or_assign(target, true).second) waiting_.push_back(target);
  ready_.notify_one();
}

int WorkQueue::size() const {
  const std::scoped_lock lock(mutex_);
  return static_cast<int>(wanted_.size());
}

void WorkQueue::stop() {
  for (std::jthread& thread : threads_) thread.request_stop();
  threads_.clear();
}

void WorkQueue::work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (ready_.wait(lock, stop, [&] { return !waiting_.empty(); }) && !stop.stop_requested()) {
    const std::string target = std::move(waiting_.front());
    waiting_.pop_front();
    wanted_[target] = false;
    lock.unlock();
    const bool again = turn_(target, stop);
    lock.lock();
    if (again || wanted_[target]) {
      waiting_.push_back(target);
    } else {
      wanted_.erase(target);
    }
  }
}

}  // namespace palemap::daemon
