#include "palemap/core/infra/text.h"

#include <array>
#include <charconv>

namespace palemap {
namespace {

std::string printed(double value, std::chars_format format, int precision) {
  std::array<char, 400> text{};  // Room for the largest double with its decimals.
  return {text.data(), std::to_chars(text.begin(), text.end(), value, format, precision).ptr};
}

}  // namespace

std::string show(double value, int digits) {
  return printed(value, std::chars_format::general, digits);
}

std::string fixed(double value, int decimals) {
  return printed(value, std::chars_format::fixed, decimals);
}

}  // namespace palemap
