#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <stop_token>
#include <string>
#include <string_view>

namespace palemap::daemon {

// CURVE keys in Z85.
struct Access {
  std::string secret_key;
  std::set<std::string> writers;
  std::set<std::string> readers;  // A key that is in both can only read.
};

// The daemon's two ZeroMQ sockets. Safe across threads.
class Server {
 public:
  using Handler = std::function<std::string(std::string_view request, bool may_write)>;

  // Binds both normalized endpoints, or throws std::runtime_error. Without `access`, anyone who
  // can connect may write.
  Server(const std::string& listen, const std::string& publish, std::optional<Access> access);
  ~Server();

  // With the ports that were chosen, where any would do.
  const std::string& listen_endpoint() const;
  const std::string& publish_endpoint() const;

  // Runs the handler on several threads. Once stopped, it answers the requests under way and
  // returns.
  void serve(const Handler& handler, const std::stop_token& stop);

  // Never blocks; a subscriber that has fallen behind misses the message.
  void publish(const std::string& target, std::string estimate);

  int queued_requests() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace palemap::daemon
