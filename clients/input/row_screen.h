#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/input/table.h"
#include "palemap/clients/input/target_file.h"

namespace palemap::input {

// Leaves out what is no measurement of the planet: flagged rows and values, limits, and the rows of
// other objects. The first of each kind is noted at once, since the log may be a live pipe, and
// all are counted. Not thread-safe.
class RowScreen {
 public:
  using Cells = std::vector<std::string>;

  // The table must outlive it. Cells are those of the row that it gave last.
  RowScreen(const Table& table, const TargetFile& file,
            std::function<void(const std::string& message)> note);

  // Throws InputError at a second object, unless the target file has chosen.
  bool is_of_planet(const Cells& cells);

  // With `by_channel`, a list of flags is left to be judged for each channel as a value's.
  bool admits_row(const Cells& cells, bool by_channel);

  // For one of the layout's flux columns.
  bool admits_value(const Cells& cells, std::size_t pair);

  // Notes the counts. Returns whether there were any.
  bool report(const Place& file);

 private:
  enum Reason { kFlaggedRow, kFlaggedValue, kLimit, kOtherObject, kReasons };

  bool is_flagged(const Mark& mark, const std::string& cell) const;
  bool is_limit(const Mark& mark, const Cells& cells, std::size_t pair) const;
  bool stands_for_no_magnitude(const Cells& cells, std::size_t column, bool is_error,
                               std::size_t pair) const;
  bool leave_out(Reason reason, const Cells& cells, std::size_t column, const char* remedy);

  const Table& table_;
  std::optional<std::uint64_t> quality_mask_;
  std::optional<std::string> only_object_;
  std::function<void(const std::string&)> note_;
  std::map<std::string, std::string> objects_;  // The first value in each column of objects.
  std::array<std::int64_t, kReasons> counts_{};
  std::array<std::string, kReasons> columns_;  // Where the first of each was found.
};

}  // namespace palemap::input
