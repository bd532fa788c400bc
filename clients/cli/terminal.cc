#include "palemap/clients/cli/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "palemap/core/infra/text.h"

namespace palemap::cli {
namespace {

constexpr const char* kEraseLine = "\r\033[K";

bool bar_is_showing = false;

void erase_bar() {
  if (std::exchange(bar_is_showing, false)) std::fputs(kEraseLine, stderr);
}

std::size_t characters(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void print(std::string_view text) {
  erase_bar();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void note(const std::string& message) {
  erase_bar();
  std::fprintf(stderr, "palemap: %s\n", message.c_str());
}

ProgressBar::~ProgressBar() { erase_bar(); }

void ProgressBar::show(const std::string& label, std::optional<double> fraction) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds(100);
  if (isatty(STDERR_FILENO) == 0) return;
  std::string line = label;
  if (fraction) {
    constexpr int kWidth = 30;
    const double done = std::clamp(*fraction, 0.0, 1.0);
    const int filled = static_cast<int>(done * kWidth);
    line = "[" + std::string(filled, '#') + std::string(kWidth - filled, '-') + "] " +
           padded(fixed(100 * done, 0) + "%", 5) + label;
  }
  std::fprintf(stderr, "%s%s", kEraseLine, line.substr(0, terminal_width() - 1).c_str());
  bar_is_showing = true;
}

std::string counted(std::uint64_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string padded(const std::string& text, std::size_t width) {
  return text + std::string(width - std::min(width, characters(text)), ' ');
}

std::string aligned(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i + 1 < row.size(); ++i) {
      widths[i] = std::max(widths[i], characters(row[i]));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) text += padded(row[i], widths[i]) + "  ";
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

}  // namespace palemap::cli
