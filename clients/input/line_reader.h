#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/clients/input/input_error.h"

namespace palemap::input {

// The lines of a UTF-8 or UTF-16 text, ended by LF, CRLF or CR and without byte-order marks.
// A line is returned as soon as its end has arrived. Not thread-safe.
class LineReader {
 public:
  LineReader(ByteStream bytes, std::size_t max_line_bytes);

  // Valid until the next call. Throws InputError for a line that is too long.
  std::optional<std::string_view> next();

  // The same, passing over blank lines.
  std::optional<std::string_view> next_filled();

  // Has the line that was returned last returned again.
  void put_back() { is_put_back_ = true; }

  // Both are of the line that was returned last. Only the file's last line can lack an end.
  const Place& place() const { return place_; }
  bool line_was_ended() const { return line_was_ended_; }

 private:
  bool refill();

  ByteStream bytes_;
  std::size_t max_line_bytes_;
  Place place_;
  std::string buffer_;
  std::size_t start_ = 0;
  bool after_return_ = false;
  std::size_t line_start_ = 0;
  std::size_t line_size_ = 0;
  bool line_was_ended_ = false;
  bool is_put_back_ = false;
};

}  // namespace palemap::input
