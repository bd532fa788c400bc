// The header of a machine-readable table, in which rules part the sections:
//
//   Byte-by-byte Description of file: table.dat
//   --------------------------------------------
//    Bytes Format Units  Label  Explanations
//   --------------------------------------------
//    1- 14  F14.6  d     BJD    Mid-exposure
//   16- 21  F6.3   ppb   blue   ?=-9.999 Contrast
//   --------------------------------------------
//   Note (1): ...
//   --------------------------------------------
#include <algorithm>
#include <array>
#include <charconv>

#include "palemap/clients/input/fixed_width.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

// A rule within a note is indented.
bool is_rule(std::string_view line) {
  return (line.starts_with("------") || line.starts_with("======")) &&
         trimmed(line).find_first_not_of("-=") == std::string_view::npos;
}

bool begins_notes(std::string_view line) {
  constexpr std::array<std::string_view, 6> kHeadings = {"note",     "global note", "reference",
                                                         "see also", "history",     "acknowledg"};
  const std::string start = lowercase(trimmed(line).substr(0, 16));
  return std::any_of(kHeadings.begin(), kHeadings.end(),
                     [&](std::string_view heading) { return start.starts_with(heading); });
}

std::string_view take_word(std::string_view& text) {
  text = trimmed(text);
  const std::string_view word = text.substr(0, text.find_first_of(" \t"));
  text.remove_prefix(word.size());
  return word;
}

std::optional<std::size_t> take_count(std::string_view& text) {
  text = trimmed(text);
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.data());
  return count;
}

// A Fortran format: F14.6, E10.3, I4 or A12, perhaps with a count in front.
bool is_format(std::string_view word) {
  const std::size_t letter = word.find_first_not_of("0123456789");
  return letter != std::string_view::npos && letter + 1 < word.size() &&
         std::string_view("AIFED").find(word[letter]) != std::string_view::npos &&
         word.find_first_not_of("0123456789.", letter + 1) == std::string_view::npos;
}

// An explanation may begin with * for a note, [limits], and ?=VALUE for the null.
void read_explanation(std::string_view text, FixedColumn& column) {
  text = trimmed(text);
  if (text.starts_with('*')) text.remove_prefix(1);
  if (text.starts_with('[') || text.starts_with(']')) {
    if (const std::size_t close = text.find_first_of("[]", 1); close != std::string_view::npos) {
      text = trimmed(text.substr(close + 1));
    }
  }
  if (text.starts_with("?=")) column.null = take_word(text).substr(2);
  column.declared.description = text;
}

// Nothing for a line that goes on with the explanation above it.
std::optional<FixedColumn> read_column(std::string_view line, const Place& place) {
  const std::optional<std::size_t> first = take_count(line);
  if (!first) return std::nullopt;
  std::optional<std::size_t> last = first;
  if (trimmed(line).starts_with('-')) {
    line = trimmed(line).substr(1);
    last = take_count(line);
  }
  const std::string_view format = take_word(line);
  if (!last || !is_format(format)) return std::nullopt;
  if (*first == 0 || *last < *first || *last > kMaxLineBytes) {
    throw InputError(place, "no column can lie in bytes " + std::to_string(*first) + " to " +
                                std::to_string(*last));
  }
  FixedColumn column{
      .begin = *first - 1, .end = *last, .is_text = format.find('A') != std::string_view::npos};
  column.null = "---";
  column.declared.unit = take_word(line);
  column.name = take_word(line);
  read_explanation(line, column);
  return column;
}

std::string_view next_in_header(LineReader& lines) {
  const std::optional<std::string_view> line = lines.next_filled();
  if (!line) throw InputError(lines.place(), "the file ends within the header of its table");
  return *line;
}

void skip_notes(LineReader& lines) {
  while (const std::optional<std::string_view> line = lines.next_filled()) {
    if (is_rule(*line)) continue;
    if (!begins_notes(*line)) return lines.put_back();
    while (!is_rule(next_in_header(lines))) continue;
  }
}

}  // namespace

bool begins_mrt_description(std::string_view line) {
  constexpr std::string_view kHeading = "byte-by-byte description";
  return lowercase(trimmed(line).substr(0, kHeading.size())) == kHeading;
}

FixedHeader read_mrt_header(LineReader& lines) {
  FixedHeader header{.place = lines.place()};
  std::vector<FixedColumn>& columns = header.columns;
  std::size_t bytes = 0;
  while (true) {
    const std::string_view line = next_in_header(lines);
    if (is_rule(line) && !columns.empty()) break;
    bytes += line.size();
    if (bytes > kMaxHeaderBytes) {
      throw InputError(header.place, "no rule of dashes ends this description of the columns");
    }
    if (std::optional<FixedColumn> column = read_column(line, lines.place())) {
      if (columns.size() == kMaxColumns) throw InputError(header.place, too_many_columns());
      columns.push_back(std::move(*column));
    } else if (!columns.empty()) {
      columns.back().declared.description.append(" ").append(trimmed(line));
    }
  }
  skip_notes(lines);
  return header;
}

}  // namespace palemap::input
