#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "palemap/clients/export/table.h"

namespace palemap::exports {

// A FITS file in memory, written by CFITSIO. FITS allows only ASCII, so all text goes through
// ascii_escaped. Throws std::runtime_error. Not safe across threads.
class FitsFile {
 public:
  FitsFile();  // Starts with an empty primary HDU.
  ~FitsFile();

  // Columns must be of one length.
  void add_table(const std::string& name, std::vector<Column> columns);

  // These write to the header of the latest HDU.
  void set_text(const std::string& key, const std::string& value, const char* comment);
  void set_number(const std::string& key, double value, const char* comment);
  void set_integer(const std::string& key, std::int64_t value, const char* comment);
  void set_flag(const std::string& key, bool value, const char* comment);

  // Closes the file and returns its bytes.
  std::string finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace palemap::exports
