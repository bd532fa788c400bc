#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

namespace palemap::daemon {

struct Incoming {
  std::vector<std::string> envelope;  // The first frame names the connection.
  std::string body;
  bool may_write = false;
};

// Requests that wait for a thread. Connections take turns, and each has one request under way at
// a time, so a flood delays only its sender. Safe across threads.
class RequestQueue {
 public:
  static constexpr std::size_t kMaxPerConnection = 8;
  static constexpr std::size_t kMaxBytes = 32 << 20;

  // False, with the request untouched, if there is no room. A connection's first is always taken.
  bool push(Incoming& request);

  // Waits for a request; nothing once stopped. Call finish() after answering it.
  std::optional<Incoming> pop(const std::stop_token& stop);
  void finish(const std::string& connection);

  int size() const;

 private:
  mutable std::mutex mutex_;
  std::condition_variable_any ready_;
  std::map<std::string, std::deque<Incoming>> waiting_;  // Also has those being answered.
  std::deque<std::string> turns_;
  std::size_t bytes_ = 0;
  int size_ = 0;
};

}  // namespace palemap::daemon
