#include "palemap/daemon/store/sequence_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <sstream>
#include <string>
#include <tuple>
#include <utility>

#include "palemap/daemon/log/log.h"
#include "palemap/daemon/store/crc32c.h"

namespace palemap::daemon {
namespace {

// Always of the same length, and within one sector, so that it can be overwritten in place.
std::string line_of(const Reached& reached) {
  std::ostringstream line;
  line << std::setfill('0');
  for (const auto number : {reached.sequence, reached.manifest_number, reached.manifest_bytes}) {
    line << std::setw(20) << number << ' ';
  }
  const std::uint32_t checksum = crc32c(line.str());
  line << std::setw(10) << checksum << '\n';
  return line.str();
}

}  // namespace

SequenceFile::SequenceFile(const std::filesystem::path& directory) : path_(directory / "SEQUENCE") {
  std::string line;
  if (!std::getline(std::ifstream(path_), line)) return;
  Reached found;
  std::istringstream(line) >> found.sequence >> found.manifest_number >> found.manifest_bytes;
  const bool of_first_release = line == std::to_string(found.sequence);
  if (of_first_release || line + '\n' == line_of(found)) {
    reached_ = found;
  } else {
    log::warning(path_.string() + " is damaged and is ignored; it holds none of the store's data");
  }
}

SequenceFile::~SequenceFile() {
  sync();
  if (descriptor_ >= 0) ::close(descriptor_);
}

Reached SequenceFile::reached() const {
  const std::scoped_lock lock(mutex_);
  return reached_;
}

void SequenceFile::note_sequence(std::uint64_t sequence) {
  const std::scoped_lock lock(mutex_);
  reached_.sequence = std::max(reached_.sequence, sequence);
  write();
}

void SequenceFile::note_manifest(std::uint64_t number, std::uint64_t bytes) {
  const std::scoped_lock lock(mutex_);
  if (std::tie(number, bytes) < std::tie(reached_.manifest_number, reached_.manifest_bytes)) return;
  reached_.manifest_number = number;
  reached_.manifest_bytes = bytes;
  write();
}

void SequenceFile::write() {
  if (descriptor_ < 0) descriptor_ = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
  const std::string line = line_of(reached_);
  const bool written = ::pwrite(descriptor_, line.data(), line.size(), 0) == std::ssize(line);
  if (!written && !failing_) log::warning("cannot write " + path_.string());
  failing_ = !written;
  unsynced_ |= written;
}

void SequenceFile::sync() {
  std::unique_lock lock(mutex_);
  if (!std::exchange(unsynced_, false)) return;
  const int descriptor = descriptor_;
  lock.unlock();
  if (::fdatasync(descriptor) != 0) log::warning("cannot sync " + path_.string());
}

}  // namespace palemap::daemon
