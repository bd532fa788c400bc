#include "palemap/core/infra/text.h"

#include <array>
#include <charconv>

namespace palemap {

std::string show(double value, int digits) {
  std::array<char, 64> text{};
  return {text.data(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits).ptr};
}

}  // namespace palemap
