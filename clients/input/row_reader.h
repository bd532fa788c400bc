#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "palemap/clients/input/band_finder.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/row_screen.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/target_file.h"
#include "palemap/clients/input/time_scales.h"
#include "palemap/core/exposure.h"

namespace palemap::input {

// Turns the rows of one file into exposures, in palemap's units. Not thread-safe.
class RowReader {
 public:
  // The table must outlive it.
  RowReader(const Table& table, Place file, TargetFile target_file,
            std::function<void(const std::string& message)> note);
  RowReader(const RowReader&) = delete;
  RowReader& operator=(const RowReader&) = delete;

  // The exposure in the row that the table gave last, or nothing if it holds no measurement of the
  // planet. Throws InvalidInput for a bad row, and InputError if no such row can be read.
  std::optional<Exposure> read(std::vector<std::string>& cells);

  // At the end: notes how many rows gave nothing. Returns whether any was screened out.
  bool report();

 private:
  // The first that was read of a band in a log with a row for each wavelength.
  struct Channel {
    double time = 0;
    std::string source;
    double wavelength = 0;
  };

  const Layout& layout() const { return table_.layout(); }
  const std::string& cell(std::size_t column) const { return (*cells_)[column]; }

  void note_once(const std::string& message);
  void blank_masked();
  void refuse_bounds() const;
  double number_in(const Layout::Column& column);
  double needed_number_in(std::size_t column);
  double counted_time();
  double on_target_scale(double time, const std::string& scale);
  double time();
  Exposure exposure_without_fluxes();
  std::size_t band_of_row(const Exposure& exposure);
  void read_band(std::size_t pair, std::size_t band, Exposure& exposure);
  std::optional<Exposure> read_values();
  std::optional<Exposure> read_spectrum();

  const Table& table_;
  Place file_;
  TargetFile target_file_;
  std::function<void(const std::string&)> note_;
  std::set<std::string> noted_;
  RowScreen screen_;
  BandFinder bands_;
  std::map<std::size_t, Channel> channels_;
  std::vector<std::string>* cells_ = nullptr;
  NumberReader numbers_;
  ScaleConverter scales_;
  std::string noted_scale_;
  std::int64_t unmeasured_ = 0;
};

}  // namespace palemap::input
