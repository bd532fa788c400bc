#pragma once

#include <string>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/core/simulation/telescope.h"

// Telescope files, which docs/telescopes.md describes.
namespace palemap::input {

// The result has passed check_telescope. Throws InputError, which names the line and the key.
Telescope read_telescope(ByteStream bytes);

// One of those that ship, such as "paper", or else the file at this path.
Telescope read_telescope(const std::string& name_or_path);

}  // namespace palemap::input
