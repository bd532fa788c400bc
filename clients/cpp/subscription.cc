#include <algorithm>
#include <utility>

#include "palemap/clients/cpp/client.h"
#include "palemap/clients/cpp/connection.h"

namespace palemap::client {
namespace {

using std::chrono::milliseconds;

// The last message before a silence can be lost without a later one to show the gap.
constexpr milliseconds kAskAfterSilence{1000};
// Even the shortest wait leaves a daemon that is there the time to answer.
constexpr milliseconds kLeastTimeToAnswer{1000};

// A daemon that listens on every address publishes on the one at which we reach it.
std::string reachable(const std::string& published, const std::string& requests) {
  if (!published.starts_with("tcp://0.0.0.0:") && !published.starts_with("tcp://[::]:")) {
    return published;
  }
  const std::string host =
      requests.starts_with("tcp://") ? requests.substr(0, requests.rfind(':')) : "tcp://127.0.0.1";
  return host + published.substr(published.rfind(':'));
}

}  // namespace

struct Subscription::State {
  using Deadline = std::optional<Clock::time_point>;

  State(Options options, std::string name)
      : connection(std::move(options)), target(std::move(name)) {}

  v1::Reply call(const v1::Request& request, Deadline deadline) {
    if (deadline) deadline = std::max(*deadline, Clock::now() + kLeastTimeToAnswer);
    return connection.call(request, deadline);
  }

  // Learns the latest revision, and where the next will be published.
  void ask(Deadline deadline) {
    v1::Request request;
    request.mutable_status()->set_target(target);
    v1::Status status;
    try {
      status = call(request, deadline).status();
    } catch (const Error& error) {
      if (error.code() != v1::Error::UNKNOWN_TARGET) throw;
      request.mutable_status()->clear_target();
      status = call(request, deadline).status();
    }
    v1::TargetStatus now;
    for (const v1::TargetStatus& entry : status.targets()) {
      if (entry.name() == target) now = entry;
    }
    std::optional<double> registered;
    if (!now.name().empty()) registered = now.registered_unix_s();
    if (registered_unix_s && registered != registered_unix_s) {
      delivered = 0;   // The target was removed, and another may have its name.
      socket.reset();  // It may hold revisions of the old one.
    } else if (now.revision() < latest) {
      start_at(now.revision());  // An older backup was restored.
    }
    registered_unix_s = registered;
    latest = now.revision();
    delivered = std::max(delivered, now.pruned_revisions());

    const Options& options = connection.options();
    const std::string endpoint = reachable(status.publish_endpoint(), options.endpoint);
    if (!socket || endpoint != publish_endpoint || socket->link() == Socket::Link::kLost) {
      socket.emplace(endpoint, options.credentials, options.silence_timeout, target + "\n");
      publish_endpoint = endpoint;
    }
    ask_again = Clock::now() + kAskAfterSilence;
  }

  void start_at(std::uint32_t revision) { delivered = std::max(revision, 1U) - 1; }

  std::optional<v1::Estimate> fetch(Deadline deadline) {
    v1::Request request;
    request.mutable_get()->set_target(target);
    request.mutable_get()->set_revision(delivered + 1);
    try {
      return std::move(*call(request, deadline).mutable_get());
    } catch (const Error& error) {
      if (error.code() != v1::Error::NO_ESTIMATE && error.code() != v1::Error::UNKNOWN_TARGET &&
          error.code() != v1::Error::PRUNED) {
        throw;
      }
      ask(deadline);
      if (latest > delivered) connection.pause(kTick);
      return {};
    }
  }

  std::optional<v1::Estimate> listen(milliseconds timeout) {
    if (!socket) return {};
    const Socket::Link before = socket->link();
    const auto bytes = socket->receive(timeout);
    // Whatever was published while the socket was connecting is lost.
    if (before == Socket::Link::kNotYet && socket->link() == Socket::Link::kUp) ask_again = {};
    v1::Estimate estimate;
    if (!bytes || !estimate.ParseFromString(*bytes)) return {};
    if (estimate.revision() <= delivered) ask_again = {};  // It may be a new target's.
    latest = std::max(latest, estimate.revision());
    if (estimate.revision() != delivered + 1) return {};
    return estimate;
  }

  std::optional<v1::Estimate> next(Deadline deadline) {
    do {
      connection.pause(milliseconds(0));
      if (delivered >= latest && Clock::now() >= ask_again) ask(deadline);
      const milliseconds wait =
          deadline ? std::clamp(std::chrono::ceil<milliseconds>(*deadline - Clock::now()),
                                milliseconds(0), kTick)
                   : kTick;
      if (auto estimate = delivered < latest ? fetch(deadline) : listen(wait)) {
        ++delivered;
        return estimate;
      }
    } while (!deadline || Clock::now() < *deadline);
    return {};
  }

  Connection connection;
  std::string target;
  std::string publish_endpoint;
  std::optional<Socket> socket;
  std::uint32_t delivered = 0;
  std::uint32_t latest = 0;                 // The highest revision known to exist.
  std::optional<double> registered_unix_s;  // Absent while there is no such target.
  Clock::time_point ask_again;
};

Subscription::Subscription(Options options, std::string target,
                           std::optional<std::uint32_t> after_revision)
    : state_(std::make_unique<State>(std::move(options), std::move(target))) {
  state_->ask({});
  state_->start_at(state_->latest);
  if (after_revision) state_->delivered = *after_revision;
}

Subscription::Subscription(Subscription&&) noexcept = default;
Subscription& Subscription::operator=(Subscription&&) noexcept = default;
Subscription::~Subscription() = default;

v1::Estimate Subscription::next() {
  for (;;) {
    if (auto estimate = state_->next({})) return std::move(*estimate);
  }
}

std::optional<v1::Estimate> Subscription::next(milliseconds timeout) {
  const auto deadline = Clock::now() + timeout;
  try {
    return state_->next(deadline);
  } catch (const Error& error) {
    if (error.code() == v1::Error::UNREACHABLE && Clock::now() >= deadline) return {};
    throw;
  }
}

}  // namespace palemap::client
