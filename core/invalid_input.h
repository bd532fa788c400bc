#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace palemap {

// The one error that core reports: a value that it was given cannot be used.
// what() is "<field>: <reason>".
class InvalidInput : public std::invalid_argument {
 public:
  InvalidInput(std::string field, std::string reason)
      : std::invalid_argument(field + ": " + reason),
        field_(std::move(field)),
        reason_(std::move(reason)) {}

  // A key of the target file ("orbit.eccentricity", "band[2].name", counted from 0), a column of
  // the log ("time", "b469_err") or an option.
  const std::string& field() const { return field_; }
  const std::string& reason() const { return reason_; }

 private:
  std::string field_;
  std::string reason_;
};

}  // namespace palemap
