#pragma once

#include <string>

#include "palemap/core/exposure.h"
#include "palemap/core/target.h"

namespace palemap::input {

// The lines of a CSV log, each with its end, from which LogReader reads the very same exposures.
class LogWriter {
 public:
  enum class Sources { kOmitted, kWritten };

  LogWriter(Target target, Sources sources);

  std::string header() const;

  // The exposure must have passed check_exposure.
  std::string row(const Exposure& exposure) const;

 private:
  Target target_;
  Sources sources_;
};

}  // namespace palemap::input
