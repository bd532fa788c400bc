#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "palemap/clients/input/declarations.h"
#include "palemap/clients/input/line_reader.h"
#include "palemap/clients/input/table.h"

// Text tables whose header gives each column's place in the line.
namespace palemap::input {

struct FixedColumn {
  std::string name;
  std::size_t begin = 0;  // In characters, from 0.
  std::size_t end = 0;    // One past its last.
  bool is_text = false;
  std::string null;  // What stands for a missing value.
  Declaration declared;
};

struct FixedHeader {
  std::vector<FixedColumn> columns;
  Place place;
  std::string time_system;  // The value of a TIMESYS above the table.
};

// `lines` must be at the first row.
std::unique_ptr<Table> open_fixed_width_table(LineReader lines, FixedHeader header,
                                              const TableSettings& settings);

// IPAC tables (ipac.cc). Whether a line of names between bars, and the next line, begin one.
bool begins_ipac_table(std::string_view names, std::string_view next_line);

// Reads the lines of types, units and nulls that follow `names`, which stood at `place`.
FixedHeader read_ipac_header(std::string_view names, const Place& place, LineReader& lines);

// The machine-readable tables of the AAS journals (mrt.cc). Whether the line heads the description
// of the columns.
bool begins_mrt_description(std::string_view line);

// Reads from after that line as far as the first row.
FixedHeader read_mrt_header(LineReader& lines);

}  // namespace palemap::input
