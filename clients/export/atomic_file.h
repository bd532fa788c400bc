#pragma once

#include <filesystem>
#include <string_view>

namespace palemap::exports {

// Writes a temporary file beside `file`, syncs it and renames it into place. On failure it removes
// the temporary file and throws a std::runtime_error that names `file` and the cause.
void write_atomically(const std::filesystem::path& file, std::string_view bytes);

}  // namespace palemap::exports
