#include "palemap/daemon/transport/endpoint.h"

#include <arpa/inet.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <stdexcept>

namespace palemap::daemon {
namespace {

constexpr std::size_t kSchemeLength = 6;

std::string host_of(const std::string& endpoint) {
  return endpoint.substr(kSchemeLength, endpoint.rfind(':') - kSchemeLength);
}

bool is_port(const std::string& text) {
  return text == "*" ||
         (!text.empty() && text.size() <= 5 &&
          text.find_first_not_of("0123456789") == std::string::npos && std::stoi(text) <= 65535);
}

[[noreturn]] void refuse(const std::string& endpoint, const std::string& reason) {
  throw std::runtime_error("cannot listen on " + endpoint + ": " + reason);
}

}  // namespace

std::string normalize_endpoint(const std::string& endpoint) {
  if (endpoint.starts_with("ipc://") && endpoint.size() > kSchemeLength) {
    if (endpoint[kSchemeLength] == '@') return endpoint;  // Linux's abstract namespace.
    const std::string path = std::filesystem::absolute(endpoint.substr(kSchemeLength));
    if (path.size() >= sizeof(sockaddr_un::sun_path)) {
      refuse(endpoint, "a socket's whole path is limited to 107 bytes");
    }
    return "ipc://" + path;
  }
  const std::size_t colon = endpoint.rfind(':');
  if (!endpoint.starts_with("tcp://") || colon <= kSchemeLength ||
      !is_port(endpoint.substr(colon + 1))) {
    refuse(endpoint, "an endpoint is tcp://ADDRESS:PORT or ipc://PATH");
  }
  return host_of(endpoint) == "localhost" ? "tcp://127.0.0.1" + endpoint.substr(colon) : endpoint;
}

bool is_local(const std::string& endpoint) {
  if (endpoint.starts_with("ipc://")) return true;
  const std::string host = host_of(endpoint);
  in_addr address{};
  return host == "[::1]" || (::inet_pton(AF_INET, host.c_str(), &address) == 1 &&
                             ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET);
}

void check_vacant(const std::string& endpoint) {
  if (!endpoint.starts_with("ipc:///")) return;
  const std::string path = endpoint.substr(kSchemeLength);
  std::error_code absent;
  const auto file = std::filesystem::symlink_status(path, absent);
  if (!std::filesystem::exists(file)) return;
  if (!std::filesystem::is_socket(file)) refuse(endpoint, "a file of that name exists");

  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  const int probe = ::socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const bool dead = ::connect(probe, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0 &&
                    errno == ECONNREFUSED;
  ::close(probe);
  if (!dead) refuse(endpoint, "another program is listening there");
}

}  // namespace palemap::daemon
