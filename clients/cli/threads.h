#pragma once

#include <optional>

#include "palemap/clients/cli/command.h"

namespace palemap::cli {

// The --threads option.
class Threads {
 public:
  Option option();

  // By default, the cores that the process may use. Throws UsageError.
  int count() const;

 private:
  std::optional<int> count_;
};

}  // namespace palemap::cli
