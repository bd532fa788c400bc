#include "palemap/daemon/store/directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "palemap/daemon/store/errors.h"

namespace palemap::daemon {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFormatFile = "FORMAT";
constexpr const char* kCreatingFile = "CREATING";
constexpr const char* kSequenceFile = "SEQUENCE";
constexpr const char* kAbandonedFile = "RESTORE-FAILED";

[[noreturn]] void fail(const std::string& action, const fs::path& path, int error) {
  throw StoreError("cannot " + action + " " + path.string() + ": " +
                   std::generic_category().message(error));
}

void sync_directory(const fs::path& directory) {
  const int file = ::open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (file < 0) return;  // A parent may be closed to us.
  const int error = ::fsync(file) == 0 ? 0 : errno;
  ::close(file);
  if (error != 0 && error != EINVAL) fail("sync", directory, error);
}

// The file appears whole or not at all, also after a power loss.
void write_durably(const fs::path& path, const std::string& text) {
  const fs::path draft = path.string() + ".new";
  const int file = ::open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644);
  if (file < 0) fail("write", path, errno);
  errno = ENOSPC;  // What a short write means.
  const bool done = ::write(file, text.data(), text.size()) == std::ssize(text) &&
                    ::fsync(file) == 0 && ::rename(draft.c_str(), path.c_str()) == 0;
  const int error = errno;
  ::close(file);
  if (!done) {
    ::unlink(draft.c_str());
    fail("write", path, error);
  }
  sync_directory(path.parent_path());
}

bool is_present(const fs::path& path) {
  std::error_code error;
  const bool found = fs::exists(path, error);
  if (error) fail("read", path, error.value());
  return found;
}

std::vector<fs::path> names_in(const fs::path& directory) {
  std::error_code error;
  const fs::directory_iterator entries(directory, error);
  if (error) fail("read", directory, error.value());
  std::vector<fs::path> names;
  for (const fs::directory_entry& entry : entries) names.push_back(entry.path().filename());
  return names;
}

bool any_file(const fs::path& directory, bool (*matches)(const fs::path& name)) {
  return std::ranges::any_of(names_in(directory), matches);
}

bool is_numbered(const fs::path& name) {
  return name.stem().string().find_first_not_of("0123456789") == std::string::npos;
}

}  // namespace

DirectoryLock::DirectoryLock(const fs::path& directory) {
  std::error_code error;
  if (fs::create_directories(directory, error)) sync_directory(directory / "..");
  if (error) fail("create the directory", directory, error.value());
  descriptor_ = ::open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor_ < 0) fail("open", directory, errno);
  if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return;
  const int reason = errno;
  ::close(descriptor_);
  if (reason != EWOULDBLOCK) fail("lock", directory, reason);
  throw StoreError(directory.string() +
                   " is in use by another palemapd; stop that one, or give another directory");
}

DirectoryLock::~DirectoryLock() { ::close(descriptor_); }

bool has_format(const fs::path& directory, const std::string& kind) {
  const fs::path path = directory / kFormatFile;
  if (!is_present(path)) return false;
  std::ifstream file(path);
  if (!file) fail("read", path, errno);
  std::string program, found_kind, word;
  int format = 0;
  file >> program >> found_kind >> word >> format;
  if (program != "palemap" || (found_kind != "store" && found_kind != "backup") || format < 1) {
    throw StoreError(path.string() + " is damaged, or not palemap's; nothing was changed");
  }
  if (found_kind != kind) {
    throw StoreError(directory.string() + " holds a " + found_kind + ", not a " + kind +
                     (kind == "store" ? "; restore it with --restore" : ""));
  }
  if (format > kStoreFormat) {
    throw StoreError("the " + kind + " in " + directory.string() + " has format " +
                     std::to_string(format) + ", from a newer palemap; this one reads up to " +
                     std::to_string(kStoreFormat) + ". Upgrade palemap; nothing was changed");
  }
  return true;
}

void write_format(const fs::path& directory, const std::string& kind) {
  const std::string mark = "palemap " + kind + " format " + std::to_string(kStoreFormat);
  std::string present;
  std::getline(std::ifstream(directory / kFormatFile), present);
  if (present != mark) write_durably(directory / kFormatFile, mark + "\n");
}

bool is_unused(const fs::path& directory) {
  return !is_present(directory) ||
         !any_file(directory, [](const fs::path& name) { return name != "lost+found"; });
}

void begin_creation(const fs::path& directory) {
  if (is_present(directory / kCreatingFile)) return;
  if (is_present(directory / kAbandonedFile)) {
    throw StoreError("the restore into " + directory.string() +
                     " failed, as from a damaged backup, and left no store. Restore again, or "
                     "delete the directory to begin an empty store");
  }
  if (any_file(directory, [](const fs::path& name) {
        const fs::path type = name.extension();
        return name == "CURRENT" || name == "LOG" || name == kSequenceFile ||
               name.string().starts_with("MANIFEST-") ||
               (is_numbered(name) && (type == ".log" || type == ".sst" || type == ".ldb"));
      })) {
    throw StoreError(directory.string() +
                     " holds a database without a FORMAT file: a damaged store, or another "
                     "program's. Nothing was changed; give an empty directory");
  }
  write_durably(directory / kCreatingFile, "");
}

void finish_creation(const fs::path& directory) {
  write_format(directory, "store");
  ::unlink((directory / kCreatingFile).c_str());
  sync_directory(directory);
}

void abandon_restore(const fs::path& directory) {
  for (const fs::path& name : names_in(directory)) ::unlink((directory / name).c_str());
  const std::ofstream mark(directory / kAbandonedFile);  // Empty, so that it fits on a full disk.
}

bool holds_abandoned_restore(const fs::path& directory) {
  return is_present(directory / kAbandonedFile) && !any_file(directory, [](const fs::path& name) {
           return name != kAbandonedFile && name != "lost+found";
         });
}

std::vector<fs::path> write_ahead_logs(const fs::path& directory) {
  std::vector<fs::path> names = names_in(directory);
  std::erase_if(
      names, [](const fs::path& name) { return !is_numbered(name) || name.extension() != ".log"; });
  return names;
}

DiskUse disk_use(const fs::path& directory) {
  DiskUse use;
  std::error_code error;
  for (fs::directory_iterator entry(directory, error); entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::uintmax_t bytes = entry->file_size(error);
    if (!error) use.used_bytes += bytes;
  }
  const fs::space_info space = fs::space(directory, error);
  if (!error) use.free_bytes = space.available;
  return use;
}

}  // namespace palemap::daemon
