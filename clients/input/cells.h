#pragma once

#include <string>
#include <string_view>
#include <vector>

// Between a line of a text table and its cells.
namespace palemap::input {

// As a separator, a space stands for any run of spaces and tabs.
inline constexpr char kWhitespace = ' ';

// Splits a line, trimming its cells and taking off their quotes ("" is a quote inside quotes).
// Returns false when a quote is left open or is followed by more text.
bool split_cells(std::string_view line, char separator, std::vector<std::string>& cells);

// A CSV cell that holds `text`, and that no spreadsheet takes for a formula: such text gets an
// apostrophe in front.
std::string text_cell(std::string_view text);

// Takes off the apostrophe that text_cell adds.
std::string_view cell_text(std::string_view cell);

}  // namespace palemap::input
