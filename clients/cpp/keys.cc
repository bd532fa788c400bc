#include "palemap/clients/cpp/keys.h"

#include <fcntl.h>
#include <unistd.h>
#include <zmq.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

namespace palemap::client {
namespace {

constexpr std::size_t kKeyLength = 40;
constexpr std::size_t kMaxFileBytes = 1 << 20;
constexpr const char* kSecretLabel = "palemap-secret-key";
constexpr const char* kPublicLabel = "palemap-public-key";
using KeyText = std::array<char, kKeyLength + 1>;

[[noreturn]] void fail(const std::string& action, int error) {
  throw std::system_error(error, std::generic_category(), action);
}

void write_new_file(const std::string& path, const std::string& text, mode_t mode) {
  const int file = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  if (file < 0) fail("cannot create " + path, errno);
  const bool written = ::write(file, text.data(), text.size()) == std::ssize(text);
  const int error = written && ::fsync(file) == 0 ? 0 : errno;
  ::close(file);
  if (written && error == 0) return;
  ::unlink(path.c_str());
  fail("cannot write " + path, error);
}

bool is_key(const std::string& text) {
  std::array<std::uint8_t, 32> bytes{};
  return text.size() == kKeyLength && zmq_z85_decode(bytes.data(), text.c_str()) != nullptr;
}

// Each line is "<label> <key> [remark]", blank, or a comment.
std::vector<std::string> read_keys(const std::string& path, const std::string& label) {
  std::ifstream file(path);
  if (!file) fail("cannot read " + path, errno);
  std::string text(kMaxFileBytes + 1, '\0');
  text.resize(file.read(text.data(), std::ssize(text)).gcount());
  if (text.size() > kMaxFileBytes) throw std::runtime_error(path + ": too large for a key file");

  std::vector<std::string> keys;
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    std::string first, key;
    std::istringstream(line) >> first >> key;
    if (first.empty() || first.front() == '#') continue;
    const auto refuse = [&](const char* reason) {
      throw std::runtime_error(path + ":" + std::to_string(number) + ": " + reason);
    };
    if (first != label && first == kSecretLabel) refuse("this is a secret key; give the .pub file");
    if (first != label && first == kPublicLabel) refuse("this is a public key; give the .key file");
    if (first != label || !is_key(key)) refuse("not a key; `palemap keygen` makes one");
    keys.push_back(key);
  }
  if (keys.empty()) throw std::runtime_error(path + ": holds no key; `palemap keygen` makes one");
  return keys;
}

std::string only(const std::vector<std::string>& keys, const std::string& path) {
  if (keys.size() > 1) throw std::runtime_error(path + ": holds several keys where one is needed");
  return keys.front();
}

}  // namespace

KeyPair generate_key_pair() {
  KeyText public_key{}, secret_key{};
  if (zmq_curve_keypair(public_key.data(), secret_key.data()) != 0)
    fail("cannot make a key", errno);
  return {public_key.data(), secret_key.data()};
}

void write_key_files(const KeyPair& keys, const std::string& stem) {
  const std::string secret_path = stem + ".key";
  write_new_file(secret_path, kSecretLabel + (" " + keys.secret_key) + "\n", 0600);
  try {
    write_new_file(stem + ".pub", kPublicLabel + (" " + keys.public_key) + "\n", 0644);
  } catch (...) {
    ::unlink(secret_path.c_str());
    throw;
  }
}

KeyPair read_key_pair(const std::string& path) {
  const std::string secret_key = only(read_keys(path, kSecretLabel), path);
  KeyText public_key{};
  if (zmq_curve_public(public_key.data(), secret_key.c_str()) != 0) {
    fail("cannot use " + path, errno);
  }
  return {public_key.data(), secret_key};
}

std::vector<std::string> read_public_keys(const std::string& path) {
  return read_keys(path, kPublicLabel);
}

Credentials read_credentials(const std::string& key_path, const std::string& server_key_path) {
  return {read_key_pair(key_path), only(read_public_keys(server_key_path), server_key_path)};
}

}  // namespace palemap::client
