#include "palemap/clients/input/vocabulary.h"

#include <charconv>
#include <map>
#include <sstream>
#include <stdexcept>

namespace palemap::input {
namespace {

constexpr const char* kText =
#include "vocabulary.inc"
    ;

struct Kind {
  std::vector<std::string> words;
  std::map<std::string, std::string, std::less<>> meanings;
};

using Kinds = std::map<std::string, Kind, std::less<>>;

Kinds read_kinds() {
  Kinds kinds;
  std::istringstream lines(kText);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string name;
    std::string meaning;
    if (line.starts_with('#') || !(words >> name >> meaning)) continue;
    Kind& kind = kinds[name];
    for (std::string word; words >> word;) {
      kind.words.push_back(word);
      kind.meanings[word] = meaning;
    }
  }
  return kinds;
}

const Kind& kind_named(std::string_view name) {
  static const Kinds kKinds = read_kinds();
  const auto found = kKinds.find(name);
  if (found == kKinds.end()) throw std::logic_error("the vocabulary lacks " + std::string(name));
  return found->second;
}

}  // namespace

const std::vector<std::string>& words_of(std::string_view kind) { return kind_named(kind).words; }

std::optional<std::string_view> meaning_of(std::string_view kind, std::string_view word) {
  const auto& meanings = kind_named(kind).meanings;
  const auto found = meanings.find(word);
  if (found == meanings.end()) return std::nullopt;
  return found->second;
}

std::optional<double> value_of(std::string_view kind, std::string_view word) {
  const std::optional<std::string_view> meaning = meaning_of(kind, word);
  if (!meaning) return std::nullopt;
  double value = 0;
  std::from_chars(meaning->data(), meaning->data() + meaning->size(), value);
  return value;
}

}  // namespace palemap::input
