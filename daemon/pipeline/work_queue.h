#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

namespace palemap::daemon {

// Gives targets turns on a few threads, round robin, and never two turns at once. It holds a name
// at most once, so it cannot grow. Safe across threads.
class WorkQueue {
 public:
  // Does one piece of a target's work, and returns whether to take another turn. Must not throw.
  using Turn = std::function<bool(const std::string& target, const std::stop_token& stop)>;

  // `niceness` lowers the priority of the threads, and of those that they start.
  WorkQueue(int threads, int niceness, Turn turn);

  // The target gets a turn that starts after this call.
  void add(const std::string& target);

  // Targets that are waiting or having their turn.
  int size() const;

  // Returns once the turns under way have ended. No other begins.
  void stop();

 private:
  void work(const std::stop_token& stop);

  const Turn turn_;
  mutable std::mutex mutex_;
  std::condition_variable_any ready_;
  std::deque<std::string> waiting_;
  std::map<std::string, bool> wanted_;  // For each of size(): whether a turn is still to start.
  std::vector<std::jthread> threads_;
};

}  // namespace palemap::daemon
