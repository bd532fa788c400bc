#include "palemap/clients/export/atomic_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <string>
#include <system_error>

namespace palemap::exports {
namespace {

// Returns errno, or 0.
int write_and_sync(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return ::fsync(descriptor) == 0 ? 0 : errno;
}

}  // namespace

void write_atomically(const std::filesystem::path& file, std::string_view bytes) {
  const auto failure = [&](int error) {
    return std::system_error(error, std::generic_category(), "cannot write " + file.string());
  };
  static std::atomic<unsigned> serial = 0;
  std::filesystem::path temporary;
  int descriptor = -1;
  do {
    temporary = file.parent_path() / (".palemap-" + std::to_string(::getpid()) + "-" +
                                      std::to_string(serial++) + ".tmp");
    descriptor = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (descriptor < 0 && errno == EEXIST);
  if (descriptor < 0) throw failure(errno);

  int error = write_and_sync(descriptor, bytes);
  if (::close(descriptor) != 0 && error == 0) error = errno;
  if (error == 0 && ::rename(temporary.c_str(), file.c_str()) != 0) error = errno;
  if (error != 0) {
    ::unlink(temporary.c_str());
    throw failure(error);
  }
}

}  // namespace palemap::exports
