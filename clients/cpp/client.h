#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <vector>

#include "palemap/clients/cpp/keys.h"
#include "palemap/v1/service.pb.h"

// Talks to palemapd. docs/protocol.md describes what goes over the wire.
namespace palemap::client {

inline constexpr const char* kDefaultEndpoint = "tcp://127.0.0.1:5570";

// The daemon refused a request, or cannot be reached. what() gives the reason.
class Error : public std::runtime_error {
 public:
  Error(v1::Error::Code code, const std::string& message)
      : std::runtime_error(message), code_(code) {}
  v1::Error::Code code() const { return code_; }

 private:
  v1::Error::Code code_;
};

// A call gave up because Options::stop was requested.
class Stopped : public std::runtime_error {
 public:
  Stopped() : std::runtime_error("stopped") {}
};

struct Options {
  std::string endpoint = kDefaultEndpoint;
  std::optional<Credentials> credentials;  // For a daemon that requires keys.
  // How long to look for a daemon that has never answered.
  std::chrono::milliseconds connect_timeout = std::chrono::seconds(3);
  // How long to keep repeating a request once the daemon has answered: through a restart, a full
  // queue or a full disk. Absent: for ever.
  std::optional<std::chrono::milliseconds> retry_timeout;
  // Told once why a request is being repeated, and again if the reason changes.
  std::function<void(const std::string& reason)> on_retry;
  std::stop_token stop;
  // A connection on which nothing moves for this long counts as lost. The time doubles with each
  // such loss, until the request is answered.
  std::chrono::milliseconds silence_timeout = std::chrono::seconds(30);
};

// A visit that has been reduced again, on its way to the daemon. Name the target and leave the rest
// to Client::stage.
struct Replacement {
  std::string target;
  std::uint64_t number = 0;
  std::uint32_t batches = 0;
};

// Every call blocks until it is answered, and throws Error or Stopped. Not thread-safe.
class Client {
 public:
  explicit Client(Options options = {});
  Client(Client&&) noexcept;
  Client& operator=(Client&&) noexcept;
  ~Client();

  // Does nothing for a name that has the same settings; throws CONFLICT if they differ.
  v1::RegisterReply::Outcome register_target(const v1::Target& target);

  // Registers the target, or replaces its settings and rebuilds its stacks.
  v1::RegisterReply::Outcome correct_target(const v1::Target& target);

  // Sends any number of exposures, in batches. On return all are on the daemon's disk, apart from
  // the refused ones, whose indices are into `exposures`.
  v1::SendReply send(const std::string& target, std::span<const v1::Exposure> exposures);

  // As send, any number of times, but the target's data do not change yet.
  v1::SendReply stage(Replacement& replacement, std::span<const v1::Exposure> exposures);

  // Swaps all that was staged for the exposures that its sources have over its span, in one step.
  // The reply names the retraction that undoes it.
  v1::SendReply replace(const Replacement& replacement, const std::string& reason = {});

  // Deletes what was staged.
  void discard(const Replacement& replacement);

  // Asks for a revision that covers every stored exposure, and returns at once.
  v1::TargetStatus flush(const std::string& target);

  struct Wait {
    bool for_errors = false;  // Also wait for the bootstrap, where the daemon runs one.
    std::function<void(const v1::TargetStatus&)> progress;  // Called many times a second.
  };

  // Flushes and returns the estimate that covers all that was sent. Throws NO_ESTIMATE for a
  // target without exposures, and INTERNAL if the solve fails.
  v1::Estimate flush_and_wait(const std::string& target, const Wait& wait);
  v1::Estimate flush_and_wait(const std::string& target);

  // Revision 0 is the latest. Throws NO_ESTIMATE if there is none, or PRUNED.
  v1::Estimate get(const std::string& target, std::uint32_t revision = 0);

  // Oldest first. Without `maps` the estimates lack their bulky fields; see HistoryRequest.
  std::vector<v1::Estimate> history(const std::string& target, bool maps = false,
                                    std::uint32_t after_revision = 0);

  // Of one target, or of all.
  v1::Status status(const std::string& target = {});

  // Visits the stored exposures in order of time.
  void read_exposures(const std::string& target,
                      const std::function<void(const v1::Exposure&)>& visit);

  // The same for those that a revision was made from. Throws PRUNED, perhaps after some visits, if
  // the revision or any of them has been deleted.
  void read_exposures(const std::string& target, std::uint32_t revision,
                      const std::function<void(const v1::Exposure&)>& visit);

  // Removes the exposures from one Julian date to another, both included, of one source or of
  // all. Returns how many.
  std::uint64_t retract(const std::string& target, double first_time, double last_time,
                        const std::optional<std::string>& source = {});

  // The same with the whole reply, which numbers the retraction. A dry run changes nothing.
  v1::RetractReply retract(const v1::RetractRequest& request, bool dry_run = false);

  // Brings back the exposures of a retraction: by default the latest of which any is kept.
  v1::UndoReply undo_retraction(const std::string& target,
                                std::optional<std::uint32_t> retraction = {});

  // Those that can be undone, latest first.
  std::vector<v1::Retraction> retractions(const std::string& target);

  // Deletes old revisions or retracted exposures for good.
  v1::PruneReply prune(const v1::PruneRequest& request);

  // Deletes a target for good. False if there was none.
  bool remove_target(const std::string& target);

  // `directory` is an absolute path on the daemon's machine. Unless `keep` is 0, only the latest so
  // many backups stay there.
  v1::BackupReply backup(const std::string& directory, std::uint32_t keep = 0);

  // Checks the stacks of one target, or of all, against the stored exposures.
  v1::VerifyReply verify(const std::string& target = {}, bool repair = false);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// A target's revisions, in order and with none left out, also across restarts of the daemon.
// Only those that have been pruned are passed over. The target need not be registered yet. Not
// thread-safe.
class Subscription {
 public:
  // Starts with the revision after `after_revision`, or else with the current one. Throws Error
  // if there is no daemon.
  Subscription(Options options, std::string target,
               std::optional<std::uint32_t> after_revision = {});
  Subscription(Subscription&&) noexcept;
  Subscription& operator=(Subscription&&) noexcept;
  ~Subscription();

  // Waits for the next revision. Throws Error or Stopped.
  v1::Estimate next();

  // The same, but returns nothing if none comes in time.
  std::optional<v1::Estimate> next(std::chrono::milliseconds timeout);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace palemap::client
