#pragma once

#include <string>

namespace palemap::http {

struct Address {
  std::string host;  // In lower case, without brackets.
  int port = 0;
};

// Reads HOST:PORT or [IPV6]:PORT. Throws std::runtime_error.
Address parse_address(const std::string& text);

bool is_loopback(const std::string& host);

// Whether a request with this Host header is meant for a server that listens on `listening_host`.
//
// A web site can point its own name at this machine and so have a visitor's browser read the port
// (DNS rebinding). The header then carries that name, so only names known to be ours pass. Any
// port passes, for the sake of tunnels.
bool host_allowed(const std::string& header, const std::string& listening_host);

}  // namespace palemap::http
