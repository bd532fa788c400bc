#pragma once

#include <string>

#include "palemap/core/exposure.h"
#include "palemap/core/target.h"

namespace palemap::input {

// The lines of a CSV log, each with its end, from which read_whole_log reads the very same
// exposures.
class LogWriter {
 public:
  enum class Sources { kOmitted, kWritten };

  LogWriter(Target target, Sources sources);

  std::string header() const;

  // The exposure must have passed check_exposure. Bands of different lengths get a line each.
  std::string row(const Exposure& exposure) const;

 private:
  std::string line_of(const Exposure& exposure) const;

  Target target_;
  Sources sources_;
};

}  // namespace palemap::input
