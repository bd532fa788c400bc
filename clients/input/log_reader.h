#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/clients/input/input_error.h"
#include "palemap/clients/input/removed_means.h"
#include "palemap/clients/input/row_reader.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/target_file.h"
#include "palemap/core/exposure.h"

// Logs of exposures, in every form that docs/logs.md lists.
namespace palemap::input {

// Both must be set: no row is left out, and no choice made, without a word.
struct LogListener {
  std::function<void(const Place& place, const std::string& problem)> bad_row;
  std::function<void(const std::string& message)> note;
};

// Reads a row at a time, so the log may be a live pipe. A fault in one row goes to the listener;
// one in the file as a whole is thrown as an InputError. Not thread-safe.
class LogReader {
 public:
  // Reads as far as the header.
  LogReader(ByteStream bytes, const TargetFile& target_file, LogListener listener);

  // The next row that passes check_exposure, or nothing at the end. Rows that hold no measurement
  // of the planet are passed over. Those that hold the bands of one exposure are not merged.
  std::optional<Exposure> next();

  // Of the exposure that was returned last.
  const Place& place() const { return table_->place(); }

 private:
  void judge_means(bool at_end);

  Place file_;
  LogListener listener_;
  std::unique_ptr<Table> table_;
  RowReader rows_;
  Row row_;
  MeanWatch means_;
  bool gave_any_ = false;
};

struct WholeLog {
  std::vector<Exposure> exposures;  // Distinct, in the order of the log.
  std::int64_t merged = 0;          // Rows that added bands to one of them.
  std::int64_t duplicates = 0;      // Rows that added nothing.
};

// Merges the rows of one time and source as the daemon does. A row that gives a band a second value
// is a bad row, so that the first stands. Also runs check_log_scale.
WholeLog read_whole_log(ByteStream bytes, const TargetFile& target_file,
                        const LogListener& listener);

// Throws an InputError about the file if a mean was taken off the fluxes, or check_flux_scale
// fails.
void check_log_scale(const std::string& file, const Target& target,
                     const std::vector<Exposure>& exposures);

// Throws the InputError that a LogReader would meet only at a second object, for a caller that must
// know before it uses the first row. Returns at once if the log has no column of objects.
void check_one_object(ByteStream bytes, const TargetFile& target_file);

}  // namespace palemap::input
