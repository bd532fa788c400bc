#pragma once

#include <rocksdb/options.h>

namespace palemap::daemon {

// What a store or a backup is opened with. For this folder's sources only.
rocksdb::Options store_options(rocksdb::Env* env);

}  // namespace palemap::daemon
