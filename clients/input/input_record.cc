#include "palemap/clients/input/input_record.h"

#include <filesystem>
#include <utility>

#include "palemap/core/infra/sha256.h"

namespace palemap::input {
namespace {

thread_local InputRecord* living = nullptr;

}  // namespace

struct InputRecord::Watched {
  Watched(std::string file, ByteStream stream) : path(std::move(file)), bytes(std::move(stream)) {}

  std::string read() {
    std::string chunk = bytes.read();
    hash.add(chunk);
    return chunk;
  }

  std::string path;
  ByteStream bytes;
  Sha256 hash;
};

InputRecord::InputRecord() : outer_(std::exchange(living, this)) {}

InputRecord::~InputRecord() { living = outer_; }

std::vector<InputRecord::File> InputRecord::files() {
  std::vector<File> files;
  for (const std::shared_ptr<Watched>& file : watched_) {
    while (!file->read().empty()) {
    }
    files.push_back(
        {std::filesystem::path(file->path).filename(), hexadecimal(file->hash.digest())});
  }
  return files;
}

std::vector<std::string> InputRecord::paths() const {
  std::vector<std::string> paths;
  paths.reserve(watched_.size());
  for (const std::shared_ptr<Watched>& file : watched_) paths.push_back(file->path);
  return paths;
}

ByteStream InputRecord::watched(const std::string& path, ByteStream bytes) {
  if (living == nullptr) return bytes;
  const auto file =
      living->watched_.emplace_back(std::make_shared<Watched>(path, std::move(bytes)));
  return {file->bytes.name(), [file] { return file->read(); }};
}

}  // namespace palemap::input
