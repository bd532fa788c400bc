#include "palemap/clients/input/line_reader.h"

#include <utility>

#include "palemap/clients/input/text.h"

namespace palemap::input {

LineReader::LineReader(ByteStream bytes, std::size_t max_line_bytes)
    : bytes_(as_utf8(std::move(bytes))), max_line_bytes_(max_line_bytes), place_{bytes_.name()} {}

bool LineReader::refill() {
  const std::string chunk = bytes_.read();
  buffer_.erase(0, std::exchange(start_, 0));
  buffer_ += chunk;
  return !chunk.empty();
}

std::optional<std::string_view> LineReader::next() {
  if (std::exchange(is_put_back_, false)) {
    return std::string_view(buffer_).substr(line_start_, line_size_);
  }
  const auto has_byte = [this](std::size_t offset) {
    return start_ + offset < buffer_.size() || refill();
  };
  if (std::exchange(after_return_, false) && has_byte(0) && buffer_[start_] == '\n') ++start_;
  if (!has_byte(0)) return std::nullopt;
  ++place_.line;

  std::size_t size = 0;
  bool ended = false;
  while (!ended && has_byte(size)) {
    const char* const begin = buffer_.data() + start_;
    const std::size_t available = buffer_.size() - start_;
    while (size < available && begin[size] != '\n' && begin[size] != '\r') ++size;
    ended = size < available;
    if (size > max_line_bytes_) {
      throw InputError(place_, "the line is longer than the limit of " +
                                   std::to_string(max_line_bytes_) +
                                   " bytes; check that this is the right file");
    }
  }
  std::string_view line = std::string_view(buffer_).substr(start_, size);
  after_return_ = ended && buffer_[start_ + size] == '\r';
  start_ += size + (ended ? 1 : 0);

  // On any line, since files that were joined with cat each bring their own.
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  line_start_ = line.data() - buffer_.data();
  line_size_ = line.size();
  line_was_ended_ = ended;
  return line;
}

std::optional<std::string_view> LineReader::next_filled() {
  std::optional<std::string_view> line = next();
  while (line && trimmed(*line).empty()) line = next();
  return line;
}

}  // namespace palemap::input
