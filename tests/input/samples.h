#pragma once

#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "palemap/clients/input/log_reader.h"

namespace palemap::input {

inline constexpr const char* kTargetText = R"(name = "b"
epoch = 2461041.5
flux_unit = "apparent_albedo"

[planet]
spin_period_hours = 24.0

[orbit]
period_days = 365.0
semi_major_axis_au = 1

[[band]]
name = "blue"

[[band]]
name = "red"

[[surface]]
name = "ocean"
role = "ocean"
albedo = [0.1, 0.04]

[[surface]]
name = "soil"
role = "land"
albedo = [0.165, 0.36]
)";

inline TargetFile target_from(const std::string& text) {
  return read_target_file(bytes_of("b.toml", text));
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline std::string as_utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
    bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
  }
  return bytes;
}

// Text that a careless writer of CSV or TOML would break on.
inline std::string awkward_text(std::mt19937& random) {
  static const std::vector<std::string> kPieces = {"a", "Z",  "7", " ", ",",      ";",
                                                   "|", "\"", "'", "#", "=",      "\\",
                                                   "+", "-",  "@", "é", "\u00A0", "🌍"};
  std::string text;
  for (unsigned i = 1 + random() % 6; i > 0; --i) text += kPieces[random() % kPieces.size()];
  return text;
}

// All that reading a log gave.
struct Reading {
  std::vector<Exposure> exposures;
  std::int64_t duplicates = 0;
  std::vector<std::string> bad_rows;
  std::vector<std::string> notes;
  std::string error;
};

inline Reading read_log(ByteStream bytes, const TargetFile& target = target_from(kTargetText)) {
  Reading reading;
  try {
    WholeLog log =
        read_whole_log(std::move(bytes), target,
                       {[&](const Place& place, const std::string& problem) {
                          reading.bad_rows.push_back(describe(place, problem));
                        },
                        [&](const std::string& note) { reading.notes.push_back(note); }});
    reading.exposures = std::move(log.exposures);
    reading.duplicates = log.duplicates;
  } catch (const InputError& error) {
    reading.error = error.what();
  }
  return reading;
}

inline Reading read_log(const std::string& text,
                        const TargetFile& target = target_from(kTargetText)) {
  return read_log(bytes_of("b.csv", text), target);
}

}  // namespace palemap::input
