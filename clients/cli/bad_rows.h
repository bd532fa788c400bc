#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/input/log_reader.h"

namespace palemap::cli {

// Tells the user of every row that is left out, without burying the first under thousands.
class BadRows {
 public:
  // --allow-bad-rows
  Option option();
  bool allowed() const { return allowed_; }

  // Reports to this object, which must outlive it.
  input::LogListener listener();

  void add(const input::Place& place, const std::string& problem);
  std::int64_t count() const { return count_; }

  // Lists the lines of the rows that have not been reported one by one, and begins anew.
  void report_rest();

  // How a command that has otherwise succeeded ends.
  Exit exit_code() const;

 private:
  bool allowed_ = false;
  std::int64_t count_ = 0;
  int reported_ = 0;
  input::Place place_;
  std::string first_unreported_problem_;
  std::vector<std::pair<std::int64_t, std::int64_t>> unreported_spans_;
};

// All the distinct exposures of a log. Throws InputError if there is none, or if most rows are bad
// and that is not allowed.
std::vector<Exposure> read_sound_exposures(const std::string& path,
                                           const input::TargetFile& target_file, BadRows& bad_rows);

}  // namespace palemap::cli
