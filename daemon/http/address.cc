#include "palemap/daemon/http/address.h"

#include <arpa/inet.h>
#include <unistd.h>

#include <array>
#include <cctype>
#include <charconv>
#include <cstdint>
#include <optional>
#include <stdexcept>

namespace palemap::http {
namespace {

std::string lower_case(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

std::optional<Address> split(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos || colon == 0) return std::nullopt;
  std::uint16_t port = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data() + colon + 1, end, port);
  if (error != std::errc{} || stop != end) return std::nullopt;
  const std::string host = lower_case(text.substr(0, colon));
  if (host.size() > 2 && host.front() == '[' && host.back() == ']') {
    return Address{host.substr(1, host.size() - 2), port};
  }
  if (host.find_first_of(":[]") != std::string::npos) return std::nullopt;
  return Address{host, port};
}

bool is_numeric(const std::string& host) {
  in6_addr ignored{};
  return inet_pton(AF_INET, host.c_str(), &ignored) == 1 ||
         inet_pton(AF_INET6, host.c_str(), &ignored) == 1;
}

std::string machine_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return lower_case(name.data());
}

}  // namespace

Address parse_address(const std::string& text) {
  if (const auto address = split(text)) return *address;
  throw std::runtime_error("the HTTP address \"" + text +
                           "\" is not HOST:PORT; write for instance 127.0.0.1:5572, or off");
}

bool is_loopback(const std::string& host) {
  in_addr v4{};
  in6_addr v6{};
  return host == "localhost" ||
         (inet_pton(AF_INET, host.c_str(), &v4) == 1 && ntohl(v4.s_addr) >> 24 == 127) ||
         (inet_pton(AF_INET6, host.c_str(), &v6) == 1 && IN6_IS_ADDR_LOOPBACK(&v6));
}

bool host_allowed(const std::string& header, const std::string& listening_host) {
  auto address = split(header);
  if (!address) address = split(header + ":80");
  if (!address) return false;
  const std::string& host = address->host;
  if (is_loopback(host) || host == listening_host) return true;
  return !is_loopback(listening_host) && (is_numeric(host) || host == machine_name());
}

}  // namespace palemap::http
