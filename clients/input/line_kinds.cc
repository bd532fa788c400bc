#include "palemap/clients/input/line_kinds.h"

#include <algorithm>
#include <array>

#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

// A spreadsheet writes #N/A or ######## in place of a value, and such a row is no comment.
bool starts_with_spreadsheet_error(std::string_view line) {
  constexpr std::array<std::string_view, 8> kErrors = {"#N/A",   "#VALUE!", "#REF!",  "#DIV/0!",
                                                       "#NAME?", "#NUM!",   "#NULL!", "#SPILL!"};
  const std::string_view cell = line.substr(0, line.find_first_of(",;\t"));
  const bool overflowed = cell.size() > 3 &&
                          cell.find_first_not_of('#') == std::string_view::npos &&
                          line.find_first_of("0123456789") != std::string_view::npos;
  return overflowed || std::any_of(kErrors.begin(), kErrors.end(),
                                   [&](std::string_view error) { return line.starts_with(error); });
}

}  // namespace

bool is_empty_row(std::string_view line) {
  return trimmed(line).find_first_not_of(",;|\t \"") == std::string_view::npos ||
         line.starts_with("```");
}

bool is_ruler(std::string_view line) {
  return line.find_first_not_of("-=+|:,; \t") == std::string_view::npos &&
         line.find_first_of("-=") != std::string_view::npos;
}

std::optional<std::string_view> comment_in(std::string_view line) {
  line = trimmed(line);
  if (!line.starts_with('#') || starts_with_spreadsheet_error(line)) return std::nullopt;
  return line.substr(std::min(line.find_first_not_of('#'), line.size()));
}

std::optional<std::string_view> without_remark(std::string_view line) {
  const std::size_t hash = line.find('#');
  if (hash == std::string_view::npos || hash == 0 || !trimmed(line.substr(hash - 1, 1)).empty())
    return std::nullopt;
  return line.substr(0, hash - 1);
}

}  // namespace palemap::input
