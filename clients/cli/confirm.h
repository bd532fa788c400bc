#pragma once

#include <string>

namespace palemap::cli {

// Whether someone typed this command at a terminal. False in a script, even one that was started
// from a terminal, so that no script stops for a question.
bool typed_at_terminal();

// Asks at the terminal, and throws unless the answer is yes.
void confirm(const std::string& question);

}  // namespace palemap::cli
