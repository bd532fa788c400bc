#include "palemap/clients/cli/log_output.h"

#include <filesystem>
#include <utility>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/export/atomic_file.h"
#include "palemap/clients/input/text.h"

namespace palemap::cli {

void check_csv_name(const std::string& path) {
  const std::string extension = input::lowercase(std::filesystem::path(path).extension().string());
  for (const char* other :
       {".fits", ".fit", ".png", ".svg", ".pdf", ".html", ".json", ".gz", ".ecsv", ".toml"}) {
    if (extension == other) {
      throw UsageError("--out: a log is written as CSV; end its name in .csv, not " + extension);
    }
  }
}

LogOutput::LogOutput(std::string path, input::LogWriter writer)
    : path_(std::move(path)), writer_(std::move(writer)), text_(writer_.header()) {}

void LogOutput::add(const Exposure& exposure) {
  constexpr std::size_t kPrintedAtOnce = 1 << 16;
  text_ += writer_.row(exposure);
  ++rows_;
  if (path_ != "-" || text_.size() < kPrintedAtOnce) return;
  print(text_);
  text_.clear();
}

void LogOutput::finish(const std::optional<std::string>& target_file) {
  if (path_ == "-") return print(text_);
  exports::write_atomically(path_, text_);
  note("wrote " + counted(rows_, "exposure") + " to " + path_ +
       (target_file ? " and their target to " + *target_file : ""));
}

}  // namespace palemap::cli
