#pragma once

#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <string>

namespace palemap::test {

// A RocksDB file system over the real one. It can fail from a chosen operation on, and can throw
// away whatever was never synced.
class FailingDisk : public rocksdb::FileSystemWrapper {
 public:
  using Status = rocksdb::IOStatus;
  using Options = rocksdb::IOOptions;
  using Debug = rocksdb::IODebugContext;

  FailingDisk() : FileSystemWrapper(rocksdb::FileSystem::Default()) {}
  const char* Name() const override { return "FailingDisk"; }

  // Lets this many more creations, writes, syncs, renames and deletions through.
  void fail_after(int operations, const Status& error) {
    const std::scoped_lock lock(mutex_);
    operations_left_ = operations;
    error_ = error;
  }
  void heal() { fail_after(0, Status::OK()); }

  // What a power loss leaves: files cut back to their last sync, and none whose directory entry
  // was never synced. With `torn`, half of each unsynced tail survives. The store must be closed,
  // or else `then` must end the process: it runs before any other operation can.
  void drop_unsynced(bool torn, void (*then)() = nullptr) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [path, file] : files_) {
      const std::uint64_t tail = std::filesystem::file_size(path) - file.synced;
      std::filesystem::resize_file(path, file.synced + (torn ? tail / 2 : 0));
      if (!file.listed) std::filesystem::remove(path);
    }
    files_.clear();
    if (then) then();
  }

  Status NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                         std::unique_ptr<rocksdb::FSWritableFile>* file, Debug* debug) override {
    return operate([&] {
      Status status = target()->NewWritableFile(path, options, file, debug);
      if (!status.ok()) return status;
      files_[path] = {};
      *file = std::make_unique<File>(*this, path, std::move(*file));
      return status;
    });
  }

  Status NewDirectory(const std::string& path, const Options& options,
                      std::unique_ptr<rocksdb::FSDirectory>* directory, Debug* debug) override {
    Status status = target()->NewDirectory(path, options, directory, debug);
    if (status.ok()) *directory = std::make_unique<Directory>(*this, std::move(*directory));
    return status;
  }

  // Modelled as on a journalling file system: a rename lasts, with the entries made before it.
  Status RenameFile(const std::string& from, const std::string& to, const Options& options,
                    Debug* debug) override {
    return operate([&] {
      if (auto moved = files_.extract(from)) files_[to] = moved.mapped();
      list_all();
      return target()->RenameFile(from, to, options, debug);
    });
  }

  Status LinkFile(const std::string& from, const std::string& to, const Options& options,
                  Debug* debug) override {
    return operate([&] {
      if (const auto file = files_.find(from); file != files_.end()) {
        files_[to] = {.synced = file->second.synced};
      }
      return target()->LinkFile(from, to, options, debug);
    });
  }

  Status DeleteFile(const std::string& path, const Options& options, Debug* debug) override {
    return operate([&] {
      files_.erase(path);
      return target()->DeleteFile(path, options, debug);
    });
  }

 private:
  struct Durable {
    std::uint64_t synced = 0;
    bool listed = false;
  };

  class File : public rocksdb::FSWritableFileOwnerWrapper {
   public:
    File(FailingDisk& disk, std::string path, std::unique_ptr<rocksdb::FSWritableFile> file)
        : FSWritableFileOwnerWrapper(std::move(file)), disk_(disk), path_(std::move(path)) {}

    Status Append(const rocksdb::Slice& data, const Options& options, Debug* debug) override {
      return disk_.operate([&] { return target()->Append(data, options, debug); });
    }
    Status Append(const rocksdb::Slice& data, const Options& options,
                  const rocksdb::DataVerificationInfo&, Debug* debug) override {
      return Append(data, options, debug);
    }
    Status Sync(const Options& options, Debug* debug) override {
      return disk_.operate([&] {
        if (const auto file = disk_.files_.find(path_); file != disk_.files_.end()) {
          file->second.synced = target()->GetFileSize(options, debug);
        }
        return Status::OK();
      });
    }
    Status Fsync(const Options& options, Debug* debug) override { return Sync(options, debug); }

   private:
    FailingDisk& disk_;
    std::string path_;
  };

  class Directory : public rocksdb::FSDirectoryWrapper {
   public:
    Directory(FailingDisk& disk, std::unique_ptr<rocksdb::FSDirectory> directory)
        : FSDirectoryWrapper(std::move(directory)), disk_(disk) {}

    Status Fsync(const Options&, Debug*) override {
      return disk_.operate([&] {
        disk_.list_all();
        return Status::OK();
      });
    }
    Status FsyncWithDirOptions(const Options& options, Debug* debug,
                               const rocksdb::DirFsyncOptions&) override {
      return Fsync(options, debug);
    }

   private:
    FailingDisk& disk_;
  };

  template <typename Operation>
  Status operate(Operation operation) {
    const std::scoped_lock lock(mutex_);
    if (!error_.ok() && operations_left_-- <= 0) return error_;
    return operation();
  }

  void list_all() {
    for (auto& [path, file] : files_) file.listed = true;
  }

  std::mutex mutex_;
  std::map<std::string, Durable> files_;
  int operations_left_ = 0;
  Status error_;
};

}  // namespace palemap::test
