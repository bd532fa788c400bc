// Preloaded into palemapd, this puts its database on a FailingDisk. SIGPWR then does what a power
// loss does: the process ends, and what it had not synced is gone.

#include <rocksdb/db.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "../daemon/failing_disk.h"

namespace {

const auto disk = std::make_shared<palemap::test::FailingDisk>();
std::atomic<bool> in_use = false;

// Runs before main(), so that every thread of the daemon has SIGPWR blocked.
struct PowerSwitch {
  PowerSwitch() {
    sigset_t all, before, power;
    sigfillset(&all);
    sigemptyset(&power);
    sigaddset(&power, SIGPWR);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    std::thread([power] {
      while (sigwaitinfo(&power, nullptr) != SIGPWR) continue;
      if (!in_use) std::abort();
      disk->drop_unsynced(true, [] { std::raise(SIGKILL); });
    }).detach();
    sigaddset(&before, SIGPWR);
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
  }
} power_switch;

}  // namespace

// Takes the place of RocksDB's own, and opens the database through another overload.
rocksdb::Status rocksdb::DB::Open(const Options& options, const std::string& name, DB** dbptr) {
  static Env* const env = NewCompositeEnv(disk).release();
  DBOptions on_disk(options);
  on_disk.env = env;
  std::vector<ColumnFamilyHandle*> handles;
  const std::vector<ColumnFamilyDescriptor> families{{kDefaultColumnFamilyName, options}};
  Status status = Open(on_disk, name, families, &handles, dbptr);
  for (const ColumnFamilyHandle* handle : handles) delete handle;
  in_use = true;
  return status;
}
