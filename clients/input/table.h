#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/clients/input/columns.h"
#include "palemap/clients/input/input_error.h"

namespace palemap::input {

inline constexpr std::size_t kMaxLineBytes = 1 << 20;
inline constexpr std::size_t kMaxHeaderBytes = 4 << 20;
inline constexpr std::size_t kMaxColumns = 10000;
inline constexpr std::size_t kMaxFitsBytes = 1 << 30;

struct Row {
  std::vector<std::string> cells;  // At least as far as the last column that the layout uses.
  std::string problem;             // Unless this says why there are none.
};

// The rows of a log, whatever its format. Opening and reading throw InputError.
class Table {
 public:
  virtual ~Table() = default;

  // Returns false at the end.
  virtual bool next(Row& row) = 0;

  // Both are those of the row that was read last.
  virtual const Layout& layout() const = 0;
  virtual const Place& place() const = 0;
};

struct TableSettings {
  Target target;
  ColumnNames renamed;
  std::function<void(const std::string& message)> note;
};

// Chooses among the three below by the first bytes, after unpacking gzip.
std::unique_ptr<Table> open_table(ByteStream packed, TableSettings settings);

// CSV, ECSV, IPAC and their kin. Reads no further than it must, so the text may be a live pipe.
std::unique_ptr<Table> open_text_table(ByteStream bytes, TableSettings settings);

// These read the first table of the file that has the needed columns.
std::unique_ptr<Table> open_fits_table(ByteStream bytes, const TableSettings& settings);
std::unique_ptr<Table> open_votable(ByteStream bytes, TableSettings settings);

// Throws the layout's problem as an InputError, or else passes on its notes.
void announce(const Layout& layout, const Place& header, const TableSettings& settings);

// Messages that several formats need.
std::string too_many_columns();
std::string not_one_value(const std::string& column);
inline constexpr const char* kLaterTableNote =
    "a later table of the file has the same columns, but only the first is read";

}  // namespace palemap::input
