#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/clients/input/columns.h"
#include "palemap/clients/input/input_error.h"

namespace palemap::input {

inline constexpr std::size_t kMaxLineBytes = 1 << 20;
inline constexpr std::size_t kMaxHeaderBytes = 4 << 20;
inline constexpr std::size_t kMaxColumns = 10000;
inline constexpr std::size_t kMaxBinaryBytes =
    1 << 30;  // Of FITS and HDF5, which are held in memory.

struct Row {
  std::vector<std::string> cells;  // At least as far as the last column that the layout uses.
  std::string problem;             // Unless this says why there are none.
};

// The rows of a file, whatever its format. Opening and reading throw InputError.
class Table {
 public:
  virtual ~Table() = default;

  // Returns false at the end.
  virtual bool next(Row& row) = 0;

  // Both are those of the row that was read last.
  virtual const Layout& layout() const = 0;
  virtual const Place& place() const = 0;
};

// What a caller wants of a table: the columns of a log, or of a schedule.
struct TableSettings {
  std::function<Layout(std::vector<std::string> names)> find_columns;
  std::string expected;         // The columns, for a message to a file that has no header.
  std::size_t most_values = 2;  // That a title may hold. A line with more is a row.
  FluxUnit flux_unit = FluxUnit::kContrast;
  std::function<void(const std::string& message)> note;
};

// Chooses among those below by the first bytes, after unpacking gzip.
std::unique_ptr<Table> open_table(ByteStream packed, TableSettings settings);

// CSV, ECSV, IPAC and their kin. Reads no further than it must, so the text may be a live pipe.
std::unique_ptr<Table> open_text_table(ByteStream bytes, TableSettings settings);

// These read every table of the file that has the needed columns.
std::unique_ptr<Table> open_fits_table(ByteStream bytes, const TableSettings& settings);
std::unique_ptr<Table> open_hdf5_table(ByteStream bytes, const TableSettings& settings);
std::unique_ptr<Table> open_votable(ByteStream bytes, TableSettings settings);

// Throws the layout's problem as an InputError, or else passes on its notes.
void announce(const Layout& layout, const Place& header, const TableSettings& settings);

// Sorts the tables of one file into those that are read and those that are not.
class TableChoice {
 public:
  // `if_none` is the problem of a file that has no table.
  TableChoice(std::string file, std::string if_none, std::function<void(const std::string&)> note);

  // Whether the table has the needed columns. One that has only some of the fluxes is noted.
  bool wants(const Layout& layout, const std::string& table);

  // Of one that is wanted, once its conversions are set: throws its problem, or passes on those of
  // its notes that are new. Returns the place of its rows, which names it unless it is the first.
  Place accept(const Layout& layout, const std::string& table);

  // Throws the problem of the likeliest table, unless one was wanted.
  void check_any(bool has_image_cube = false) const;

 private:
  std::string file_;
  std::function<void(const std::string&)> note_;
  std::string problem_;
  bool saw_any_ = false;
  int most_found_ = 0;
  int wanted_ = 0;
  int accepted_ = 0;
  std::vector<std::string> waiting_;  // Notes that are of no use unless a table is read.
  std::set<std::string> noted_;
};

// All that is left of a stream, up to kMaxBinaryBytes.
std::string whole_contents(ByteStream& bytes, const std::string& format);

// Messages that several formats need.
inline constexpr const char* kImageRemedy =
    "measure the planet's flux in each frame, and save the times, fluxes and errors as a table: "
    "astropy.table.Table({...}).write(\"log.fits\")";
std::string too_many_columns();
std::string not_one_value(const std::string& column);

}  // namespace palemap::input
