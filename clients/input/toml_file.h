#pragma once

#include <toml++/toml.h>

#include <string>

#include "palemap/clients/input/byte_stream.h"

// For this folder's sources only, since toml++ is slow to compile.
namespace palemap::input {

// `kind` names the file in messages, as "target file". Throws InputError.
toml::table read_toml(ByteStream bytes, const std::string& kind);

}  // namespace palemap::input
