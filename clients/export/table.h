#pragma once

#include <string>
#include <variant>
#include <vector>

namespace palemap::exports {

struct Column {
  std::string name;
  std::variant<std::vector<float>, std::vector<double>, std::vector<int>, std::vector<bool>,
               std::vector<std::string>>
      values;
  std::string unit;
  std::string meaning;  // In FITS it becomes TCOMMn.
};

// What CSV and FITS both hold. The columns are of one length, and NaN is a value that is absent.
struct Table {
  std::string name;
  std::vector<Column> columns;
};

}  // namespace palemap::exports
