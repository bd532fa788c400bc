#include "palemap/clients/cli/connection.h"

#include <algorithm>

#include "palemap/clients/cli/terminal.h"

namespace palemap::cli {
namespace {

std::chrono::milliseconds duration_of(const std::string& option, double seconds) {
  constexpr double kLongest = 1e9;
  if (seconds < 0) throw UsageError(option + ": must not be negative");
  return std::chrono::duration_cast<std::chrono::milliseconds>(
      std::chrono::duration<double>(std::min(seconds, kLongest)));
}

}  // namespace

std::vector<Option> Connection::options() {
  return {{"--connect", "ENDPOINT", &endpoint, "Where palemapd listens: tcp:// or ipc://"},
          {"--key", "FILE", &key, "This client's .key file, for a daemon that requires keys"},
          {"--server-key", "FILE", &server_key, "The daemon's .pub file"},
          {"--retry-s", "S", &retry_s,
           "Give up on a daemon that is busy or lost for this many seconds (default: never)"},
          {"--silence-s", "S", &silence_s,
           "A connection on which nothing moves for this long is lost"}};
}

client::Options Connection::client_options() const {
  if (key.has_value() != server_key.has_value()) {
    throw UsageError("--key and --server-key are needed together");
  }
  client::Options settings{.endpoint = endpoint};
  if (key) settings.credentials = client::read_credentials(*key, *server_key);
  if (retry_s) settings.retry_timeout = duration_of("--retry-s", *retry_s);
  settings.silence_timeout = duration_of("--silence-s", silence_s);
  settings.on_retry = [](const std::string& reason) { note("trying again: " + reason); };
  return settings;
}

client::Client Connection::connect() const { return client::Client(client_options()); }

Option name_argument(std::string& name) {
  return {"NAME", "", &name, "The target's name", Need::kRequired};
}

v1::Estimate wait_for_estimate(client::Client& client, const std::string& target,
                               bool with_errors) {
  ProgressBar bar;
  std::uint32_t most_due = 1;
  const auto show = [&](const v1::TargetStatus& status) {
    most_due = std::max(most_due, status.revisions_due());
    if (status.revisions_due() == 0 && status.errors_due()) return bar.show("bootstrap");
    bar.show("solving", 1 - static_cast<double>(status.revisions_due()) / most_due);
  };
  return client.flush_and_wait(target, {with_errors, show});
}

}  // namespace palemap::cli
