#pragma once

#include <stdexcept>
#include <string>

#include "palemap/v1/service.pb.h"

namespace palemap::daemon {

// A request is refused as a whole, with nothing changed.
class Refused : public std::runtime_error {
 public:
  Refused(v1::Error::Code code, const std::string& message)
      : std::runtime_error(message), code_(code) {}
  v1::Error::Code code() const { return code_; }

 private:
  v1::Error::Code code_;
};

inline std::string in_quotes(const std::string& name) { return '"' + name + '"'; }

}  // namespace palemap::daemon
