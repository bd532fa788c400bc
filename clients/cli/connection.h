#pragma once

#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cpp/client.h"

namespace palemap::cli {

// What every command that talks to the daemon is told about it.
struct Connection {
  std::string endpoint = client::kDefaultEndpoint;
  std::optional<std::string> key;
  std::optional<std::string> server_key;
  std::optional<double> retry_s;
  double silence_s = 30;

  std::vector<Option> options();

  // Reads the key files.
  client::Options client_options() const;
  client::Client connect() const;
};

// The argument NAME of a command about one target.
Option name_argument(std::string& name);

// Flushes, shows progress until the estimate covers every stored exposure, and returns it.
v1::Estimate wait_for_estimate(client::Client& client, const std::string& target, bool with_errors);

}  // namespace palemap::cli
