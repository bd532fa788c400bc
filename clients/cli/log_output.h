#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "palemap/clients/input/log_writer.h"

namespace palemap::cli {

// Throws UsageError for a name whose extension promises something other than CSV.
void check_csv_name(const std::string& path);

// A log on its way to a file, which appears whole or not at all, or to standard output for "-".
class LogOutput {
 public:
  LogOutput(std::string path, input::LogWriter writer);

  void add(const Exposure& exposure);

  // Writes the log and says so, naming the target file that goes with it if one was written.
  void finish(const std::optional<std::string>& target_file);

 private:
  std::string path_;
  input::LogWriter writer_;
  std::string text_;
  std::uint64_t rows_ = 0;
};

}  // namespace palemap::cli
