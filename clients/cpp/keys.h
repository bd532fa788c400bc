#pragma once

#include <string>
#include <vector>

// ZeroMQ CURVE keys, each as its 40 characters of Z85. The functions throw std::runtime_error,
// naming the file.
namespace palemap::client {

struct KeyPair {
  std::string public_key;
  std::string secret_key;
};

// What a client needs to reach a daemon that requires keys.
struct Credentials {
  KeyPair own;
  std::string server_key;  // The daemon's public key.
};

KeyPair generate_key_pair();

// Writes STEM.key, which only its owner can read, and STEM.pub. Never overwrites a file.
void write_key_files(const KeyPair& keys, const std::string& stem);

// Reads a .key file.
KeyPair read_key_pair(const std::string& path);

// Reads a .pub file, or several joined into one.
std::vector<std::string> read_public_keys(const std::string& path);

// Reads the client's .key file and the daemon's .pub file.
Credentials read_credentials(const std::string& key_path, const std::string& server_key_path);

}  // namespace palemap::client
