#pragma once

#include <optional>
#include <string_view>

// The lines of a text table, and parts of lines, that hold no cells.
namespace palemap::input {

// Blank, bare separators, or the fence round a table that was copied from Markdown.
bool is_empty_row(std::string_view line);

// Dashes or equals signs, as below a header.
bool is_ruler(std::string_view line);

// What follows the #, if the line is a comment.
std::optional<std::string_view> comment_in(std::string_view line);

// What stands before the first # that follows a space, if there is one.
std::optional<std::string_view> without_remark(std::string_view line);

}  // namespace palemap::input
