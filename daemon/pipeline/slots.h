#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>

#include "palemap/core/estimation/estimator.h"
#include "palemap/v1/store.pb.h"

namespace palemap::daemon {

// An estimate that waits for its bootstrap errors.
struct AwaitingErrors {
  Estimate estimate;
  std::uint32_t revision = 0;
  v1::StoredProgress solved;  // As it was when the estimate's data were read.
  std::stop_source superseded;
};

// The little that the daemon keeps in memory for a target. All else is read from the store.
struct Slot {
  // Held from before a Transaction on the target begins until it ends; never while solving.
  std::mutex writing;

  std::atomic<std::uint64_t> accepted = 0;
  std::atomic<std::uint64_t> duplicates = 0;
  std::atomic<std::uint64_t> refused = 0;

  // For the target's turn in the queue of solves. Its memory is of the data as they were then.
  std::unique_ptr<Estimator> estimator;
  v1::StoredProgress estimator_made_at;

  std::mutex mutex;  // Guards the rest.
  std::shared_ptr<AwaitingErrors> awaiting_errors;
  std::string solve_error;
  std::uint64_t failed_at = 0;  // The solve is not tried again until `changes` has passed this.
  std::uint64_t solves = 0;
  double solve_total_s = 0;

  // For when the target is removed: another may take its name.
  void forget() {
    accepted = 0;
    duplicates = 0;
    refused = 0;
    const std::scoped_lock lock(mutex);
    if (awaiting_errors) awaiting_errors->superseded.request_stop();
    solve_error.clear();
    failed_at = 0;
    solves = 0;
    solve_total_s = 0;
  }
};

// A slot for each name that has been registered, which lives as long as this does. Safe across
// threads.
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
