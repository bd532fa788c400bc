#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace palemap::input {

// Bytes as they arrive. Not thread-safe.
class ByteStream {
 public:
  // Returns the next bytes, blocking only until there are some; none at the end.
  using Producer = std::function<std::string()>;

  ByteStream(std::string name, Producer producer);

  // What messages call the stream.
  const std::string& name() const { return name_; }

  // At least one byte, or none at the end. Throws InputError.
  std::string read();

  // Consumes nothing, and waits only while what has arrived could still become `mark`.
  bool starts_with(std::string_view mark);

  // Consumes nothing. Returns fewer bytes only at the end.
  std::string_view peek(std::size_t bytes);

 private:
  std::string produce();

  std::string name_;
  Producer producer_;
  std::string peeked_;
  bool ended_ = false;
};

// Opens a file, or standard input for "-". While a pipe has nothing to give, `while_waiting` is
// called: at once, and then a few times a second.
ByteStream open_bytes(const std::string& path, std::function<void()> while_waiting = {});

ByteStream bytes_of(std::string name, std::string contents);

// Unpacks gzip and passes other streams through. Throws InputError for the archives and binary
// formats that it knows and cannot read.
ByteStream unpacked(ByteStream bytes);

// Turns UTF-16 into UTF-8 and passes other streams through.
ByteStream as_utf8(ByteStream bytes);

}  // namespace palemap::input
