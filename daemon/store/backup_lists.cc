#include "palemap/daemon/store/backup_lists.h"

#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "palemap/daemon/store/crc32c.h"

namespace palemap::daemon {
namespace {

namespace fs = std::filesystem;

struct Claim {
  std::string list;
  std::string checksum;  // In decimal.
};

// By file. A list names each on a line of its own: "PATH crc32 CHECKSUM".
std::map<std::string, std::vector<Claim>> read_claims(const fs::path& directory) {
  std::map<std::string, std::vector<Claim>> claims;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(directory / "meta", absent)) {
    std::ifstream list(entry.path());
    for (std::string line; std::getline(list, line);) {
      std::string file, kind, checksum;
      std::istringstream(line) >> file >> kind >> checksum;
      if (kind == "crc32") claims[file].push_back({entry.path().filename(), checksum});
    }
  }
  return claims;
}

std::string checksum_of(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string piece(1 << 16, '\0');
  std::uint32_t checksum = 0;
  while (file.read(piece.data(), std::ssize(piece)).gcount() > 0) {
    checksum = crc32c(std::string_view(piece).substr(0, file.gcount()), checksum);
  }
  return std::to_string(checksum);
}

// For each such list, a file on which it contradicts both another list and the file's own bytes.
std::map<std::string, std::string> wrong_lists(const fs::path& directory) {
  std::map<std::string, std::string> wrong;
  for (const auto& [file, claims] : read_claims(directory)) {
    if (std::ranges::adjacent_find(claims, std::not_equal_to(), &Claim::checksum) == claims.end()) {
      continue;
    }
    const std::string checksum = checksum_of(directory / file);
    for (const Claim& claim : claims) {
      if (claim.checksum != checksum) wrong[claim.list] = file;
    }
  }
  return wrong;
}

class WithoutWrongLists : public rocksdb::FileSystemWrapper {
 public:
  explicit WithoutWrongLists(std::map<std::string, std::string> wrong)
      : FileSystemWrapper(rocksdb::FileSystem::Default()), wrong_(std::move(wrong)) {}

  const char* Name() const override { return "WithoutWrongLists"; }

  rocksdb::IOStatus NewSequentialFile(const std::string& name, const rocksdb::FileOptions& options,
                                      std::unique_ptr<rocksdb::FSSequentialFile>* result,
                                      rocksdb::IODebugContext* debug) override {
    for (const auto& [list, file] : wrong_) {
      if (name.ends_with("/meta/" + list)) {
        return rocksdb::IOStatus::Corruption("meta/" + list + " has a wrong checksum", file);
      }
    }
    return target()->NewSequentialFile(name, options, result, debug);
  }

 private:
  const std::map<std::string, std::string> wrong_;
};

}  // namespace

std::unique_ptr<rocksdb::Env> env_for_backups(const fs::path& directory) {
  return rocksdb::NewCompositeEnv(std::make_shared<WithoutWrongLists>(wrong_lists(directory)));
}

}  // namespace palemap::daemon
