#pragma once

#include <memory>
#include <string>

#include "palemap/daemon/view/view.h"

namespace palemap::http {

// Serves the page, the JSON routes, /healthz and /metrics (docs/daemon.md) from its construction to
// its destruction, on a few threads of its own that run at lowered priority. It only reads.
class HttpServer {
 public:
  // `address` is HOST:PORT, with an IPv6 host in brackets; port 0 takes any free port. `view` must
  // outlive the server. Throws std::runtime_error, with the remedy, if it cannot listen there.
  HttpServer(const std::string& address, const daemon::View& view);
  ~HttpServer();

  // "http://HOST:PORT/", with the port that was bound.
  const std::string& url() const;

  // False if other machines can reach the port. It asks for no key.
  bool loopback_only() const;

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace palemap::http
