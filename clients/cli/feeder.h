#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "palemap/clients/cli/connection.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/core/exposure.h"

namespace palemap::cli {

// The options that `replay` and `simulate` share.
struct Feed {
  std::optional<double> speed;
  bool wait = false;
  bool wait_for_errors = false;
  bool json = false;
  Connection connection;
  // Only `replay` offers these.
  bool replace = false;
  std::string reason;

  std::vector<Option> options();
};

// Sends one target's exposures to the daemon, at full speed or paced.
class Feeder {
 public:
  static constexpr std::size_t kBatchSize = 1000;

  using Refused = std::function<void(std::size_t index, const std::string& problem)>;

  // Fails at once if there is no daemon.
  Feeder(const Feed& feed, Target target);

  // Registers the target the first time. Returns when the daemon has answered for all. `done_after`
  // is the fraction of the whole feed that has then been sent, where that is known.
  void send(std::span<const Exposure> exposures, std::optional<double> done_after,
            const Refused& refused);

  // The rows that the daemon holds.
  std::uint64_t stored() const { return accepted_ + merged_ + duplicates_; }

  // Gives up a replacement, so that the target stays as it was.
  void discard();

  // Carries out a replacement, says what was sent and, if asked to, waits for the estimate and
  // prints it.
  void finish(std::uint64_t left_out);

 private:
  using Clock = std::chrono::steady_clock;

  void register_target();
  v1::SendReply send_now(const std::vector<v1::Exposure>& batch);
  void replace(std::uint64_t left_out);
  Clock::time_point schedule(double time);

  Feed feed_;
  Target target_;
  client::Client client_;
  client::Replacement replacement_{target_.name};
  bool registered_ = false;
  std::uint64_t accepted_ = 0;
  std::uint64_t merged_ = 0;
  std::uint64_t duplicates_ = 0;
  std::uint64_t overlapping_ = 0;
  ProgressBar bar_;
  double done_ = 0;
  std::optional<double> last_time_;
  Clock::time_point last_due_;
};

}  // namespace palemap::cli
