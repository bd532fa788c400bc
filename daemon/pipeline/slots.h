#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>

#include "palemap/core/estimation/estimator.h"

namespace palemap::daemon {

// An estimate that waits for its bootstrap errors.
struct AwaitingErrors {
  Estimate estimate;
  std::uint32_t revision = 0;
  std::stop_source superseded;
};

// The little that the daemon keeps in memory for a target. All else is read from the store.
struct Slot {
  // Held from before a Transaction on the target begins until it ends; never while solving.
  std::mutex writing;

  std::atomic<std::uint64_t> accepted = 0;
  std::atomic<std::uint64_t> duplicates = 0;
  std::atomic<std::uint64_t> refused = 0;

  Estimator estimator;  // For the target's turn in the queue of solves.

  std::mutex mutex;  // Guards the rest.
  std::shared_ptr<AwaitingErrors> awaiting_errors;
  std::string solve_error;
  std::uint64_t failed_at = 0;  // The solve is not tried again until `changes` has passed this.
  std::uint64_t solves = 0;
  double solve_total_s = 0;
};

// A slot for each registered target, which lives as long as this does. Safe across threads.
class Slots {
 public:
  Slot& operator[](const std::string& registered_target) {
    const std::scoped_lock lock(mutex_);
    return slots_[registered_target];
  }

 private:
  std::mutex mutex_;
  std::map<std::string, Slot> slots_;
};

}  // namespace palemap::daemon
