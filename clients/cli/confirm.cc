#include "palemap/clients/cli/confirm.h"

#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <iostream>
#include <stdexcept>

namespace palemap::cli {

// An interactive shell makes each command the leader of a process group. A script's commands stay
// in the script's group.
bool typed_at_terminal() {
  if (::isatty(STDIN_FILENO) == 0) return false;
  const bool is_our_controlling_terminal = ::tcgetpgrp(STDIN_FILENO) >= 0;
  return !is_our_controlling_terminal || ::getpgrp() == ::getpid();
}

void confirm(const std::string& question) {
  const std::string prompt = question + " [y/N] ";
  // The question has to be seen, wherever standard error leads.
  const bool shown = ::isatty(STDERR_FILENO) == 0 &&
                     ::write(STDIN_FILENO, prompt.data(), prompt.size()) == std::ssize(prompt);
  if (!shown) std::cerr << prompt;
  std::string answer;
  std::getline(std::cin, answer);
  std::erase_if(answer, [](unsigned char letter) { return std::isspace(letter); });
  std::ranges::transform(answer, answer.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  if (answer != "y" && answer != "yes") throw std::runtime_error("nothing was changed");
}

}  // namespace palemap::cli
