#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "palemap/daemon/store/store.h"

namespace palemap::daemon {

struct Backup {
  std::uint32_t number = 0;
  std::string damage;  // Empty for one that can be restored. Otherwise the rest may be 0.
  std::int64_t made_unix_s = 0;
  std::uint64_t bytes = 0;  // Files that it shares with others count in each.
  std::uint64_t targets = 0;
  std::uint64_t exposures = 0;
};

// A directory of backups. A backup is checked by reading it whole and opening it as a store.
// The methods throw StoreError.
class Backups {
 public:
  explicit Backups(std::filesystem::path directory);

  // Checks the store, copies it while writes go on, and checks the copy. A failure leaves the
  // earlier backups as they were, and no new one. If the latest backup was made for the same
  // `request`, that one is checked and returned.
  Backup add(const Store& store, const std::string& request = {}) const;

  // Deletes all but the latest `keep`, damaged ones among them, and returns how many.
  std::uint32_t prune(std::uint32_t keep) const;

  // Checks each. Oldest first.
  std::vector<Backup> list() const;

  // Makes a store in an unused directory from one backup, by default the latest. If that one is
  // damaged it throws, and never takes another in its place.
  Backup restore(std::optional<std::uint32_t> number, const std::filesystem::path& store) const;

 private:
  std::filesystem::path directory_;
};

}  // namespace palemap::daemon
