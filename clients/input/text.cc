#include "palemap/clients/input/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>

namespace palemap::input {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (!text.empty()) {
    if (text.front() == ' ' || text.front() == '\t') {
      text.remove_prefix(1);
    } else if (text.back() == ' ' || text.back() == '\t') {
      text.remove_suffix(1);
    } else if (text.starts_with(kNoBreakSpace)) {
      text.remove_prefix(kNoBreakSpace.size());
    } else if (text.ends_with(kNoBreakSpace)) {
      text.remove_suffix(kNoBreakSpace.size());
    } else {
      break;
    }
  }
  return text;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string with_ascii_signs(std::string_view text) {
  std::string plain = replaced_all(text, "\u2212", "-");
  for (const std::string_view space : {"\u00A0", "\u202F", "\u2009"}) {
    plain = replaced_all(plain, space, " ");
  }
  return plain;
}

std::string replaced_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = 0; (at = text.find(from)) != std::string_view::npos;) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

std::size_t character_bytes(std::string_view text) {
  if (text.empty()) return 0;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return 0;
  char32_t code = lead & (0x7F >> size);
  for (std::size_t i = 1; i < size; ++i) {
    if ((text[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[i] & 0x3F);
  }
  const bool overlong = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
  return overlong || (code >= 0xD800 && code < 0xE000) || code > 0x10FFFF ? 0 : size;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kShownBytes = 64;
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string shown = "\"";
  while (!text.empty() && shown.size() <= kShownBytes) {
    const std::size_t size = character_bytes(text);
    const auto byte = static_cast<unsigned char>(text[0]);
    const bool control = byte < 0x20 || byte == 0x7F ||
                         (size == 2 && byte == 0xC2 && static_cast<unsigned char>(text[1]) < 0xA0);
    if (size == 0 || control) {
      shown += {'\\', 'x', kHex[byte >> 4], kHex[byte & 15]};
      text.remove_prefix(1);
    } else {
      shown += text.substr(0, size);
      text.remove_prefix(size);
    }
  }
  return shown + (text.empty() ? "\"" : "...\"");
}

std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t kShown = 24;
  std::string list;
  for (std::size_t i = 0; i < std::min(names.size(), kShown); ++i) {
    list += (i > 0 ? ", " : "") + in_quotes(names[i]);
  }
  if (names.size() > kShown) list += " and " + std::to_string(names.size() - kShown) + " more";
  return list;
}

std::optional<std::string> closest(std::string_view word,
                                   const std::vector<std::string>& candidates) {
  constexpr std::size_t kLongestCompared = 160;
  const std::string typed = lowercase(word.substr(0, kLongestCompared));
  const std::size_t tolerance = typed.size() < 4 ? 1 : std::max<std::size_t>(2, typed.size() / 3);
  std::optional<std::string> best;
  std::size_t least = tolerance + 1;
  for (const std::string& candidate : candidates) {
    const std::string lower = lowercase(std::string_view(candidate).substr(0, kLongestCompared));
    std::size_t distance = edit_distance(typed, lower);
    // The commonest slip is to leave off the unit: "inclination" for "inclination_deg".
    if (lower.starts_with(typed + "_")) distance = std::min(distance, tolerance);
    if (distance < least) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

std::string counted(std::int64_t count, const std::string& thing) {
  return std::to_string(count) + " " + thing + (count == 1 ? "" : "s");
}

std::string exact_text(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

}  // namespace palemap::input
