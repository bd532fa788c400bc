#include "palemap/core/checks.h"

#include <array>
#include <bit>

#include "palemap/core/infra/text.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"

namespace palemap {
namespace {

constexpr char32_t kMalformed = 0xffffffff;

// Decodes the UTF-8 character at `at` and steps past it.
char32_t next_character(const std::string& text, std::size_t& at) {
  constexpr std::array<char32_t, 5> kSmallest{0, 0, 0x80, 0x800, 0x10000};
  const auto first = static_cast<unsigned char>(text[at++]);
  const int length = std::countl_one(first);
  if (length == 0) return first;
  if (length == 1 || length > 4) return kMalformed;
  char32_t code = first & (0x7f >> length);
  for (int i = 1; i < length; ++i) {
    if (at == text.size() || (text[at] & 0xc0) != 0x80) return kMalformed;
    code = code << 6 | (text[at++] & 0x3f);
  }
  const bool surrogate = code >= 0xd800 && code <= 0xdfff;
  return code < kSmallest[length] || code > 0x10ffff || surrogate ? kMalformed : code;
}

}  // namespace

void check_range(const std::string& field, double value, double low, double high) {
  if (value >= low && value <= high) return;
  throw InvalidInput(
      field, "is " + show(value) + ", but must be between " + show(low) + " and " + show(high));
}

void check_text(const std::string& field, const std::string& text) {
  if (text.size() > kMaxNameBytes) {
    throw InvalidInput(field, "is " + std::to_string(text.size()) + " bytes long; the limit is " +
                                  std::to_string(kMaxNameBytes));
  }
  for (std::size_t at = 0; at < text.size();) {
    const char32_t code = next_character(text, at);
    if (code == kMalformed) throw InvalidInput(field, "is not valid UTF-8");
    if (code < 0x20 || (code >= 0x7f && code < 0xa0)) {
      throw InvalidInput(field, "holds a control character");
    }
  }
}

}  // namespace palemap
