#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/target_file.h"
#include "palemap/core/exposure.h"

namespace palemap::input {

// Turns the rows of one table into exposures, in palemap's units. Not thread-safe.
class RowReader {
 public:
  // The table must outlive it.
  RowReader(const Table& table, TargetFile target_file,
            std::function<void(const std::string& message)> note);

  // The exposure in the row that the table gave last, or nothing if no band of it was measured.
  // Throws InvalidInput for a bad row, and InputError if no such row can be read.
  std::optional<Exposure> read(std::vector<std::string>& cells);

 private:
  const Layout& layout() const { return table_.layout(); }
  const std::string& cell(std::size_t column) const { return (*cells_)[column]; }

  void blank_masked(std::vector<std::string>& cells) const;
  void refuse_limits() const;
  double number_in(const Layout::Column& column);
  double needed_number_in(std::size_t column);
  double counted_time();
  double time();
  std::size_t band_in_filter() const;
  void read_band(std::size_t pair, std::size_t band, Exposure& exposure);

  const Table& table_;
  TargetFile file_;
  std::function<void(const std::string&)> note_;
  std::map<std::string, std::size_t> bands_;  // By what the filter column calls them.
  std::multimap<std::string, std::size_t> bands_in_lower_case_;
  const std::vector<std::string>* cells_ = nullptr;
  NumberReader numbers_;
  bool presumption_noted_ = false;
};

}  // namespace palemap::input
