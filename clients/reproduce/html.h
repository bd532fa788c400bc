#pragma once

#include <string>
#include <vector>

// Pieces of the report. Every argument is the report's own text, and is taken as HTML.
namespace palemap::reproduce {

std::string element(const std::string& tag, const std::string& content,
                    const std::string& attributes = "");

// The first row is the header.
std::string table(const std::vector<std::vector<std::string>>& rows);

// A published number, in the style that sets it apart from ours.
std::string from_paper(const std::string& text);

// `type` is the picture's media type, such as "png".
std::string image_figure(const std::string& type, const std::string& bytes,
                         const std::string& caption);

std::string document(const std::string& title, const std::string& body);

}  // namespace palemap::reproduce
