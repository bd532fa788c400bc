#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Results go to standard output, and everything else to standard error. One thread at a time.
namespace palemap::cli {

// Writes to standard output at once. Throws if it cannot, as on a full disk.
void print(std::string_view text);

// Writes "palemap: <message>" to standard error, clear of any progress bar.
void note(const std::string& message);

// Shows on standard error if that is a terminal, and leaves nothing behind.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  // Without a fraction there is only the label. Calls that come fast are mostly passed over.
  void show(const std::string& label, std::optional<double> fraction = {});

 private:
  std::chrono::steady_clock::time_point next_draw_;
};

// "1 row", "2 rows"
std::string counted(std::uint64_t count, const std::string& noun);

// Filled with spaces to `width` characters.
std::string padded(const std::string& text, std::size_t width);

// Lines with their cells in columns.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

}  // namespace palemap::cli
