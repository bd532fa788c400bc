#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace palemap::daemon {

// palemapd's flags. `palemapd --help` explains each.
struct Settings {
  std::string data;
  std::string restore;
  std::uint32_t backup = 0;  // 0 for the latest.
  std::string list_backups;
  std::string listen = "tcp://127.0.0.1:5570";
  std::string publish = "tcp://127.0.0.1:5571";
  std::string http = "127.0.0.1:5572";
  std::string method = "all";
  int bootstrap = 1000;
  std::uint32_t seed = 1;
  int threads = 0;
  std::string key;
  std::vector<std::string> allow;
  std::vector<std::string> allow_read_only;
  bool no_authentication = false;
  std::string log_level = "info";
};

// Reads the command line, and for what that leaves out, the file that --config names. After
// printing help, the version or an error, it returns the exit status instead.
std::variant<Settings, int> read_settings(int argc, char** argv);

}  // namespace palemap::daemon
