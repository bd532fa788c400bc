// With this, the C library's header would define recv() itself.
#undef _FORTIFY_SOURCE

#include "palemap/daemon/transport/admission.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>
#include <unordered_map>

#include "palemap/daemon/log/log.h"
#include "palemap/daemon/transport/frame_counter.h"

namespace palemap::daemon {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::int64_t kBytesPerFrame = 64;  // sizeof(zmq_msg_t)
// Whole messages are taken at the speed of memory, so this is ample even on a busy machine. All
// connections wait meanwhile.
constexpr std::chrono::milliseconds kTimeToDrain{500};
constexpr std::chrono::milliseconds kWaitForDescriptor{10};
constexpr std::chrono::seconds kBetweenWarnings{10};

struct Meter {
  FrameCounter frames;
  std::int64_t waiting_bytes = 0;
};

std::mutex meters_mutex;
std::condition_variable drained;
std::unordered_map<int, Meter> meters;  // By descriptor.
thread_local bool accepts_connections = false;

// The descriptors below this are kept for the store's 256 tables, a backup and the HTTP server,
// whose select() can use only the first 1,024.
int first_for_connections(const rlimit& limit) {
  return static_cast<int>(std::min<rlim_t>(limit.rlim_cur / 2, FD_SETSIZE));
}

void warn_of_too_many(const rlimit& limit) {
  thread_local Clock::time_point next_warning;
  if (Clock::now() < next_warning) return;
  next_warning = Clock::now() + kBetweenWarnings;
  log::warning("turning clients away: a limit of " + std::to_string(limit.rlim_cur) +
               " open files leaves room for " +
               std::to_string(limit.rlim_cur - first_for_connections(limit)) +
               " connections; raise it with `ulimit -n` or LimitNOFILE");
}

int admit(int listener, sockaddr* address, socklen_t* length, int flags) {
  accepts_connections = true;
  const int accepted = static_cast<int>(::syscall(SYS_accept4, listener, address, length, flags));
  if (accepted < 0) {
    if (errno != EMFILE && errno != ENFILE && errno != ENOBUFS && errno != ENOMEM) return -1;
    std::this_thread::sleep_for(kWaitForDescriptor);  // The listener stays ready: do not spin.
    errno = ECONNABORTED;
    return -1;
  }
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  const int moved = ::fcntl(accepted, F_DUPFD_CLOEXEC, first_for_connections(limit));
  ::close(accepted);
  if (moved < 0) {
    warn_of_too_many(limit);
    errno = ECONNABORTED;
    return -1;
  }
  const std::scoped_lock lock(meters_mutex);
  meters[moved] = {};
  return moved;
}

// Holding the I/O thread back is what slows a flood of whole messages.
bool has_room(int descriptor) {
  std::unique_lock lock(meters_mutex);
  return drained.wait_for(lock, kTimeToDrain,
                          [&] { return meters[descriptor].waiting_bytes < kMaxWaitingBytes; });
}

ssize_t receive(int descriptor, void* buffer, std::size_t size, int flags) {
  if (accepts_connections && !has_room(descriptor)) {
    log::warning("closed a connection that sent a message of over " +
                 std::to_string(kMaxWaitingBytes >> 20) + " MiB");
    errno = ECONNRESET;
    return -1;
  }
  const ssize_t received = ::recvfrom(descriptor, buffer, size, flags, nullptr, nullptr);
  if (!accepts_connections || received <= 0) return received;
  const std::string_view bytes(static_cast<const char*>(buffer), received);
  const std::scoped_lock lock(meters_mutex);
  Meter& meter = meters[descriptor];
  meter.waiting_bytes += received + kBytesPerFrame * meter.frames.count(bytes);
  return received;
}

}  // namespace

void raise_descriptor_limit() {
  rlimit limit{};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &limit);
}

void note_drained(const std::set<int>& descriptors) {
  const std::scoped_lock lock(meters_mutex);
  for (const int descriptor : descriptors) meters[descriptor].waiting_bytes = 0;
  drained.notify_all();
}

}  // namespace palemap::daemon

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int accept4(int listener, sockaddr* address, socklen_t* length, int flags) {
  return palemap::daemon::admit(listener, address, length, flags);
}

extern "C" ssize_t recv(int descriptor, void* buffer, std::size_t size, int flags) {
  return palemap::daemon::receive(descriptor, buffer, size, flags);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
