#pragma once

#include <string>

namespace palemap::daemon {

// Checks an endpoint to listen on, and returns it as ZeroMQ and any client can use it: with
// "localhost" as an address and an ipc path absolute. Throws std::runtime_error.
std::string normalize_endpoint(const std::string& endpoint);

// Whether only this machine can reach a normalized endpoint. Any doubt counts as no.
bool is_local(const std::string& endpoint);

// ZeroMQ deletes whatever is at an ipc path. This throws unless that is nothing or a dead socket.
void check_vacant(const std::string& endpoint);

}  // namespace palemap::daemon
