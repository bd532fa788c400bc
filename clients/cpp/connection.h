#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "palemap/clients/cpp/client.h"

// Not installed: the sockets behind Client and Subscription.
namespace palemap::client {

using Clock = std::chrono::steady_clock;

// How long any one wait lasts, and so how soon a stop is noticed.
inline constexpr std::chrono::milliseconds kTick{100};

// From the system, so that no two processes draw the same.
std::uint64_t random_number();

// A socket with a ZeroMQ context of its own, so that it is independent of the caller's use of
// ZeroMQ. Not thread-safe.
class Socket {
 public:
  enum class Link { kNotYet, kUp, kLost, kRejected };

  // Connects a DEALER, which gives its link up after so long a `silence`, or else a SUB for one
  // topic. Throws Error for an endpoint or a key that cannot be used.
  Socket(const std::string& endpoint, const std::optional<Credentials>& credentials,
         std::chrono::milliseconds silence, const std::optional<std::string>& topic = {});
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket();

  void send(const std::string& bytes);

  // The last frame of the next message. Returns early, with nothing, when link() changes.
  std::optional<std::string> receive(std::chrono::milliseconds timeout);

  // As of the last receive(). kLost and kRejected are final.
  Link link() const { return link_; }

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
  Link link_ = Link::kNotYet;

  // ZeroMQ's heartbeats see only whole messages, and so take a long one on a slow link for silence.
  // Over TCP we ask the system instead when bytes last moved.
  void watch_for_silence();
  std::optional<std::chrono::milliseconds> tcp_silence_;
  int descriptor_ = -1;
  Clock::time_point last_moved_;
};

// Repeats a request until it is answered, on the terms of Options. Not thread-safe.
class Connection {
 public:
  explicit Connection(Options options);

  // Never returns a reply that holds an error. Past `deadline` it throws UNREACHABLE, whatever
  // the options allow.
  v1::Reply call(const v1::Request& request, std::optional<Clock::time_point> deadline = {});

  // Throws Stopped as soon as a stop is requested.
  void pause(std::chrono::milliseconds time) const;

  const Options& options() const { return options_; }

 private:
  // One try, which gives an UNREACHABLE error in place of a reply that does not come.
  v1::Reply exchange(const std::string& request, std::optional<Clock::time_point> deadline);

  Options options_;
  std::optional<Socket> socket_;
  std::chrono::milliseconds silence_;
  bool ever_answered_ = false;
  int rejections_ = 0;  // Within one call.
};

}  // namespace palemap::client
