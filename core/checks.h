#pragma once

#include <string>

// Checks of single values. Each throws InvalidInput for `field`.
namespace palemap {

// `low` and `high` are allowed; NaN is not.
void check_range(const std::string& field, double value, double low, double high);

// Valid UTF-8 of at most kMaxNameBytes, without control characters. It may be empty.
void check_text(const std::string& field, const std::string& text);

}  // namespace palemap
