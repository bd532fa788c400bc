#include "palemap/clients/input/cells.h"

#include <algorithm>

#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }

void skip_padding(std::string_view& rest, char separator) {
  while (!rest.empty() && is_blank(rest[0]) && !(rest[0] == '\t' && separator == '\t')) {
    rest.remove_prefix(1);
  }
}

// `rest` begins with the opening quote, and is left just after the closing one.
bool take_quoted(std::string_view& rest, std::string& cell) {
  cell.clear();
  while (true) {
    const std::size_t close = rest.find('"', 1);
    if (close == std::string_view::npos) return false;
    cell += rest.substr(1, close - 1);
    rest.remove_prefix(close + 1);
    if (!rest.starts_with('"')) return true;
    cell += '"';
  }
}

// Apostrophes that were there already count too, or they could not be told from the added one.
bool looks_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of("' ");
  return first != std::string_view::npos &&
         std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

}  // namespace

bool split_cells(std::string_view line, char separator, std::vector<std::string>& cells) {
  const bool by_whitespace = separator == kWhitespace;
  std::size_t count = 0;  // The strings of the last line are reused, which saves allocating.
  while (true) {
    skip_padding(line, separator);
    if (by_whitespace && line.empty()) break;
    if (count == cells.size()) cells.emplace_back();
    std::string& cell = cells[count++];
    if (line.starts_with('"')) {
      if (!take_quoted(line, cell)) return false;
      if (!by_whitespace) skip_padding(line, separator);
      if (!line.empty() && (by_whitespace ? !is_blank(line[0]) : line[0] != separator)) {
        return false;
      }
    } else {
      const std::size_t end = by_whitespace
                                  ? std::find_if(line.begin(), line.end(), is_blank) - line.begin()
                                  : std::min(line.find(separator), line.size());
      cell = trimmed(line.substr(0, end));
      line.remove_prefix(end);
    }
    if (line.empty()) break;
    line.remove_prefix(1);
  }
  cells.resize(count);
  return true;
}

bool is_list(std::string_view cell) { return cell.starts_with('[') && cell.ends_with(']'); }

std::vector<std::string> list_items(std::string_view cell) {
  const std::string_view inside = cell.substr(1, cell.size() - 2);
  std::vector<std::string> items;
  if (split_cells(inside, inside.find(',') == std::string_view::npos ? kWhitespace : ',', items))
    return items;
  return {std::string(inside)};
}

std::string list_cell(const std::vector<std::string>& numbers) {
  std::string cell = "[";
  for (const std::string& number : numbers) {
    cell.append(cell.size() > 1 ? "," : "").append(number.empty() ? "nan" : number);
  }
  return cell + ']';
}

std::string text_cell(std::string_view text) {
  std::string cell = (looks_like_formula(text) ? "'" : "") + std::string(text);
  if (cell.find_first_of(",;|\"#") == std::string_view::npos && trimmed(cell) == cell) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string_view cell_text(std::string_view cell) {
  return cell.starts_with('\'') && looks_like_formula(cell) ? cell.substr(1) : cell;
}

}  // namespace palemap::input
