#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The names and units of clients/python/src/palemap/vocabulary.txt. Safe across threads.
namespace palemap::input {

// In the file's order. `kind` must be one that it has.
const std::vector<std::string>& words_of(std::string_view kind);

// Nothing for a word that is not of this kind.
std::optional<std::string_view> meaning_of(std::string_view kind, std::string_view word);
std::optional<double> value_of(std::string_view kind, std::string_view word);

}  // namespace palemap::input
