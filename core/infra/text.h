#pragma once

#include <string>

namespace palemap {

// A number for a message, to `digits` significant digits.
std::string show(double value, int digits = 10);

// The same with a fixed count of decimals.
std::string fixed(double value, int decimals);

}  // namespace palemap
