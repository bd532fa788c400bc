#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Users' text, as it is compared and as it appears in messages.
namespace palemap::input {

// Without the spaces, tabs and no-break spaces at its ends.
std::string_view trimmed(std::string_view text);

// Changes only A to Z.
std::string lowercase(std::string_view text);

// With typographic minus signs and spaces as plain ones.
std::string with_ascii_signs(std::string_view text);

std::string replaced_all(std::string_view text, std::string_view from, std::string_view to);

// The length of the UTF-8 character that begins the text, or 0 where none does.
std::size_t character_bytes(std::string_view text);

// In quotes and cut short, with control characters and stray bytes as \xNN: safe on a terminal.
std::string in_quotes(std::string_view text);

// "a, b, c", cut short after a few dozen.
std::string listed(const std::vector<std::string>& names);

// The candidate that `word` is most likely a misspelling of, if there is one.
std::optional<std::string> closest(std::string_view word,
                                   const std::vector<std::string>& candidates);

// "1 row", "2 rows".
std::string counted(std::int64_t count, const std::string& thing);

// The shortest text that reads back as the same number.
std::string exact_text(double value);

}  // namespace palemap::input
