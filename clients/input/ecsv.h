#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "palemap/clients/input/declarations.h"
#include "palemap/clients/input/input_error.h"

namespace palemap::input {

// The YAML in the comments above an ECSV table. Not thread-safe.
class EcsvHeader {
 public:
  // Takes each line of comment in turn, with its #. Returns whether it is part of such a header.
  bool read_comment(std::string_view line, const Place& place);

  // One for each name; all are empty if there was no header. Throws InputError for a damaged one.
  std::vector<Declaration> declarations(const std::vector<std::string>& names) const;

 private:
  enum class State { kAbsent, kOpen, kEnded };

  State state_ = State::kAbsent;
  Place start_;
  std::string yaml_;
};

}  // namespace palemap::input
