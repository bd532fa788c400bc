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

// A cell holds an array as ECSV does, [1.5,null,2], or as NumPy prints one, [1.5 nan 2].
bool is_list(std::string_view cell);
std::vector<std::string> list_items(std::string_view cell);
std::string list_cell(const std::vector<std::string>& numbers);

// A CSV cell that holds `text`, and that no spreadsheet takes for a formula: such text gets an
// apostrophe in front.
std::string text_cell(std::string_view text);

// Takes off the apostrophe that text_cell adds.
std::string_view cell_text(std::string_view cell);

}  // namespace palemap::input
