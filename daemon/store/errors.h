#pragma once

#include <stdexcept>

namespace palemap::daemon {

// The store cannot be opened, read, backed up or restored.
struct StoreError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The store cannot be written at present. The write may turn up after recovery, but never in part.
struct WriteError : StoreError {
  using StoreError::StoreError;
};

}  // namespace palemap::daemon
