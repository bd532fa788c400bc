#pragma once

#include <memory>
#include <vector>

#include "palemap/clients/input/byte_stream.h"

namespace palemap::input {

// While it lives, it takes the SHA-256 of each file that open_bytes opens on this thread, from the
// very bytes that are read. So it also covers pipes, and the files that other files name.
class InputRecord {
 public:
  InputRecord();
  InputRecord(const InputRecord&) = delete;
  InputRecord& operator=(const InputRecord&) = delete;
  ~InputRecord();

  struct File {
    std::string name;  // Without its folder.
    std::string sha256;
  };
  // In the order of opening. It first reads whatever their readers left. Throws InputError.
  std::vector<File> files();
  std::vector<std::string> paths() const;  // As they were opened.

  // The same bytes, which the living record sees, if there is one.
  static ByteStream watched(const std::string& path, ByteStream bytes);

 private:
  struct Watched;
  std::vector<std::shared_ptr<Watched>> watched_;
  InputRecord* outer_;
};

}  // namespace palemap::input
