#include "palemap/daemon/store/lasting_directory.h"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>

#include "palemap/daemon/store/errors.h"

namespace palemap::daemon {
namespace {

namespace fs = std::filesystem;

bool is_within(const fs::path& path, const fs::path& folder) {
  return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first ==
         folder.end();
}

// PrivateTmp= mounts a folder whose name begins with systemd-private- over each of the two.
bool is_in_private_mount(const fs::path& path) {
  std::ifstream mounts("/proc/self/mountinfo");
  std::size_t innermost = 0;
  bool is_private = false;
  for (std::string line; std::getline(mounts, line);) {
    std::string number, parent, device, source, place;
    std::istringstream(line) >> number >> parent >> device >> source >> place;
    if (place.size() < innermost || !is_within(path, place)) continue;
    innermost = place.size();
    is_private = source.find("/systemd-private-") != std::string::npos;
  }
  return is_private;
}

bool is_in_runtime_directory(const fs::path& path) {
  const char* const listed = std::getenv("RUNTIME_DIRECTORY");  // NOLINT(concurrency-mt-unsafe)
  std::istringstream folders(listed != nullptr ? listed : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (!folder.empty() && is_within(path, folder)) return true;
  }
  return false;
}

}  // namespace

void check_lasting(const fs::path& directory) {
  std::error_code unreadable;  // Writing there will report it.
  const fs::path path = fs::weakly_canonical(directory, unreadable);
  if (!is_in_private_mount(path) && !is_in_runtime_directory(path)) return;
  throw StoreError("systemd deletes " + directory.string() +
                   " when this service stops; choose a lasting directory, such as "
                   "/var/lib/palemap/backups");
}

}  // namespace palemap::daemon
