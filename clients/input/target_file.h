#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/clients/input/columns.h"
#include "palemap/core/target.h"

// Target files, which docs/target-file.md describes. Their keys are the fields of v1::Target.
namespace palemap::input {

inline constexpr std::size_t kMaxTargetFileBytes = 1 << 20;
inline constexpr std::size_t kMaxTargetLineBytes = 1 << 14;

struct TargetFile {
  Target target;  // It has passed check_target.
  ColumnNames columns;
  std::optional<double> time_offset;          // The Julian date that a log's times count from.
  std::optional<std::uint64_t> quality_mask;  // The bits of a flag that leave its row out.
  std::optional<std::string> only_object;     // Whose rows to read, of a log that has several.
};

// Throws InputError, which names the file, the line and the key.
TargetFile read_target_file(ByteStream bytes);
TargetFile read_target_file(const std::string& path);

// A file that reads back as the same target.
std::string target_file_text(const Target& target);

}  // namespace palemap::input
