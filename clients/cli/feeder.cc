#include "palemap/clients/cli/feeder.h"

#include <algorithm>
#include <cmath>
#include <thread>
#include <utility>

#include "palemap/clients/cli/summary.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {

std::vector<Option> Feed::options() {
  return joined(
      {{{"--speed", "X", &speed,
         "Send at X times the pace of observation: at 1e6 a year takes 32 s "
         "(default: full speed)"},
        {"--wait", "", &wait, "Flush, wait for the estimate of all that was sent, and print it"},
        {"--wait-for-errors", "", &wait_for_errors, "Like --wait, and also wait for the bootstrap"},
        {"--json", "", &json, "Print that estimate as one line of JSON"}},
       connection.options()});
}

Feeder::Feeder(const Feed& feed, Target target)
    : feed_(feed), target_(std::move(target)), client_(feed.connection.connect()) {
  if (feed.speed && *feed.speed < 1e-3) throw UsageError("--speed: must be at least 0.001");
  feed_.wait = feed.wait || feed.wait_for_errors;
  if (feed_.json && !feed_.wait) throw UsageError("--json prints the estimate, which needs --wait");
  if (feed.replace && feed.speed) throw UsageError("--replace is one step; leave out --speed");
  if (!feed.replace && !feed.reason.empty()) throw UsageError("--reason goes with --replace");
  client_.status();
}

void Feeder::register_target() {
  if (std::exchange(registered_, true)) return;
  try {
    client_.register_target(to_proto(target_));
  } catch (const client::Error& error) {
    if (error.code() != v1::Error::CONFLICT) throw;
    throw std::runtime_error(std::string(error.what()) +
                             ". To replace the settings, run palemap correct --target FILE");
  }
}

Feeder::Clock::time_point Feeder::schedule(double time) {
  if (!feed_.speed) return {};
  if (!last_time_) last_due_ = Clock::now();
  // No pause is longer than a phase, so that one stray time cannot hold up the rest for years.
  const double phase_days = target_.orbit.period_days / target_.stack.orbit_bins;
  const double days = std::clamp(time - last_time_.value_or(time), 0.0, phase_days);
  constexpr double kLongestPause = 1e8;
  last_time_ = time;
  last_due_ += std::chrono::duration_cast<Clock::duration>(
      std::chrono::duration<double>(std::min(days * 86400 / *feed_.speed, kLongestPause)));
  return last_due_;
}

// A batch that is refused as a whole, as for a wrong unit, counts as a refusal of each exposure.
v1::SendReply Feeder::send_now(const std::vector<v1::Exposure>& batch) {
  if (feed_.replace) return client_.stage(replacement_, batch);
  try {
    return client_.send(target_.name, batch);
  } catch (const client::Error& error) {
    if (error.code() != v1::Error::INVALID) throw;
    v1::SendReply reply;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      v1::Refusal& refusal = *reply.add_refused();
      refusal.set_index(i);
      refusal.set_reason(error.what());
    }
    return reply;
  }
}

void Feeder::send(std::span<const Exposure> exposures, std::optional<double> done_after,
                  const Refused& refused) {
  register_target();
  const double done_before = std::exchange(done_, done_after.value_or(0));
  std::vector<v1::Exposure> batch;
  const auto send_batch = [&](std::size_t end) {
    if (batch.empty()) return;
    const v1::SendReply reply = send_now(batch);
    accepted_ += reply.accepted() - reply.merged();
    merged_ += reply.merged();
    duplicates_ += reply.duplicates();
    overlapping_ += reply.overlapping();
    for (const v1::Refusal& refusal : reply.refused()) {
      if (refusal.index() >= batch.size())
        throw std::runtime_error("the daemon's reply is unsound");
      refused(end - batch.size() + refusal.index(),
              (refusal.conflict() || refusal.field().empty() ? "" : refusal.field() + ": ") +
                  refusal.reason());
    }
    batch.clear();
    const double share = static_cast<double>(end) / static_cast<double>(exposures.size());
    bar_.show(counted(stored(), merged_ > 0 ? "row" : "exposure") + " sent",
              done_after ? std::optional(std::lerp(done_before, done_, share)) : std::nullopt);
  };
  for (std::size_t i = 0; i < exposures.size(); ++i) {
    const Clock::time_point due = schedule(exposures[i].time);
    if (batch.size() == kBatchSize || due > Clock::now()) {
      send_batch(i);
      // Each batch costs a synced write, so a fast pace is kept in steps.
      constexpr auto kShortestPause = std::chrono::milliseconds(20);
      if (due > Clock::now()) {
        std::this_thread::sleep_until(std::max(due, Clock::now() + kShortestPause));
      }
    }
    batch.push_back(to_proto(exposures[i]));
  }
  send_batch(exposures.size());
}

void Feeder::discard() { client_.discard(replacement_); }

void Feeder::replace(std::uint64_t left_out) {
  const v1::SendReply reply = client_.replace(replacement_, feed_.reason);
  overlapping_ = reply.overlapping();
  note(target_.name + ": " + counted(reply.replaced(), "exposure") + " replaced by " +
       std::to_string(reply.accepted()) + ", " + std::to_string(reply.duplicates()) +
       " unchanged, " + std::to_string(left_out) + " refused");
  if (reply.retraction() > 0) {
    note("retract --undo --number " + std::to_string(reply.retraction()) + " swaps them back");
  }
}

void Feeder::finish(std::uint64_t left_out) {
  if (feed_.replace) {
    replace(left_out);
  } else {
    const std::string merged =
        merged_ > 0 ? "bands added by " + counted(merged_, "row") + ", " : "";
    note(target_.name + ": " + counted(accepted_, "exposure") + " accepted, " + merged +
         counted(duplicates_, "duplicate") + ", " + std::to_string(left_out) + " refused");
  }
  if (overlapping_ > 0) {
    note("warning: " + counted(overlapping_, "exposure") +
         (overlapping_ == 1 ? " overlaps" : " overlap") +
         " others of the same source and band, so that light is counted twice. " +
         (feed_.replace ? "Check the times and exposure_s"
                        : "For a visit that was reduced again, run this again with --replace; for "
                          "another instrument, give it a source of its own"));
  }
  if (!feed_.wait) return;
  print_estimate(wait_for_estimate(client_, target_.name, feed_.wait_for_errors), feed_.json);
}

}  // namespace palemap::cli
