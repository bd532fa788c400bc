#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace palemap::input {

// A line of a text file or a row of a FITS table or VOTable, counted from 1. Line 0 is the file as
// a whole.
struct Place {
  std::string file;
  std::int64_t line = 0;
  bool is_row = false;
};

// "<file>, line <n>: <problem>"
inline std::string describe(const Place& place, const std::string& problem) {
  if (place.line == 0) return place.file + ": " + problem;
  return place.file + (place.is_row ? ", row " : ", line ") + std::to_string(place.line) + ": " +
         problem;
}

// The one error that the readers throw: a file cannot be read any further.
class InputError : public std::runtime_error {
 public:
  InputError(const Place& place, const std::string& problem)
      : std::runtime_error(describe(place, problem)) {}
};

}  // namespace palemap::input
