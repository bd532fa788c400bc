#include "palemap/daemon/transport/request_queue.h"

#include <utility>

namespace palemap::daemon {

bool RequestQueue::push(Incoming& request) {
  const std::scoped_lock lock(mutex_);
  const auto [entry, idle] = waiting_.try_emplace(request.envelope.front());
  if (idle) {
    turns_.push_back(entry->first);
    ready_.notify_one();
  } else if (!entry->second.empty() && (entry->second.size() >= kMaxPerConnection ||
                                        bytes_ + request.body.size() > kMaxBytes)) {
    return false;
  }
  bytes_ += request.body.size();
  ++size_;
  entry->second.push_back(std::move(request));
  return true;
}

std::optional<Incoming> RequestQueue::pop(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  if (!ready_.wait(lock, stop, [&] { return !turns_.empty(); }) || stop.stop_requested()) return {};
  std::deque<Incoming>& line = waiting_.at(turns_.front());
  turns_.pop_front();
  Incoming request = std::move(line.front());
  line.pop_front();
  bytes_ -= request.body.size();
  --size_;
  return request;
}

void RequestQueue::finish(const std::string& connection) {
  const std::scoped_lock lock(mutex_);
  if (waiting_.at(connection).empty()) {
    waiting_.erase(connection);
    return;
  }
  turns_.push_back(connection);
  ready_.notify_one();
}

int RequestQueue::size() const {
  const std::scoped_lock lock(mutex_);
  return size_;
}

}  // namespace palemap::daemon
