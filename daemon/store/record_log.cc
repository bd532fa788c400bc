#include "palemap/daemon/store/record_log.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "palemap/daemon/store/crc32c.h"

namespace palemap::daemon {
namespace {

// A record is split into fragments, none of which crosses the end of a block. A fragment's header
// is a checksum (4 bytes), a length (2) and a kind (1). The checksum covers the kind and the data.
constexpr std::size_t kBlockBytes = 32768;
constexpr std::size_t kHeaderBytes = 7;
constexpr std::uint32_t kChecksumMask = 0xa282ead8;
constexpr std::size_t kSectorBytes = 512;
enum Kind { kWhole = 1, kFirst = 2, kMiddle = 3, kLast = 4 };

struct Fragment {
  std::size_t begin = 0;
  std::size_t end = 0;  // As its header has it.
  std::uint32_t checksum = 0;
  std::uint32_t kind = 0;

  std::size_t checked_from() const { return begin + kHeaderBytes - 1; }
  std::size_t block_end() const { return (begin / kBlockBytes + 1) * kBlockBytes; }
  bool starts_record() const { return kind == kWhole || kind == kFirst; }
  bool ends_record() const { return kind == kWhole || kind == kLast; }
  bool is_well_formed() const {
    if (ends_record()) return end <= block_end();
    return (kind == kFirst || kind == kMiddle) && end == block_end();
  }
};

std::uint32_t little_endian(std::string_view bytes) {
  std::uint32_t value = 0;
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte) {
    value = value << 8 | static_cast<unsigned char>(*byte);
  }
  return value;
}

Fragment fragment_at(std::string_view log, std::size_t begin) {
  return {.begin = begin,
          .end = begin + kHeaderBytes + little_endian(log.substr(begin + 4, 2)),
          .checksum = std::rotl(little_endian(log.substr(begin, 4)) - kChecksumMask, 15),
          .kind = little_endian(log.substr(begin + 6, 1))};
}

bool is_sound(std::string_view log, const Fragment& fragment) {
  if (!fragment.is_well_formed() || fragment.end > log.size()) return false;
  const std::size_t from = fragment.checked_from();
  return crc32c(log.substr(from, fragment.end - from)) == fragment.checksum;
}

bool has_later_record(std::string_view log, const Fragment& bad) {
  for (std::size_t begin = bad.begin + 1; begin + kHeaderBytes <= log.size(); ++begin) {
    const Fragment candidate = fragment_at(log, begin);
    if (candidate.starts_record() && is_sound(log, candidate)) return true;
  }
  return false;
}

// The checksum does not cover the length, and a length that has grown looks like a cut.
bool is_sound_at_another_length(std::string_view log, const Fragment& bad) {
  std::uint32_t checksum = 0;
  for (std::size_t at = bad.checked_from(); at < std::min(log.size(), bad.block_end()); ++at) {
    checksum = crc32c(log.substr(at, 1), checksum);
    if (checksum == bad.checksum) return true;
  }
  return false;
}

bool is_zero(std::string_view bytes) { return bytes.find_first_not_of('\0') == bytes.npos; }

bool has_unwritten_part(std::string_view log, const Fragment& bad) {
  const std::size_t end = std::min({bad.end, bad.block_end(), log.size()});
  for (std::size_t at = bad.begin; at < end;) {
    const std::size_t rest_of_sector = kSectorBytes - at % kSectorBytes;
    if (is_zero(log.substr(at, rest_of_sector))) return true;
    at += rest_of_sector;
  }
  // Zeros to the end of the file. It takes two, since one flipped bit can make one.
  return is_zero(log.substr(std::min(end - 1, log.size() - 2)));
}

std::string diagnose(std::string_view log, const Fragment& bad) {
  const std::string place = "the record at byte " + std::to_string(bad.begin);
  if (is_sound_at_another_length(log, bad)) return place + " has a wrong length";
  if (has_later_record(log, bad)) return place + " is unreadable, and later ones follow it";
  const bool cut_short = bad.is_well_formed() && bad.end > log.size();
  if (cut_short || has_unwritten_part(log, bad)) return {};
  return place + " fails its checksum";
}

}  // namespace

LogScan scan_record_log(std::string_view log) {
  LogScan scan;
  bool in_record = false;
  for (std::size_t at = 0; at + kHeaderBytes <= log.size();) {
    const Fragment fragment = fragment_at(log, at);
    if (!is_sound(log, fragment)) {
      scan.damage = diagnose(log, fragment);
      break;
    }
    if (fragment.starts_record() == in_record) {
      scan.damage = "the record at byte " + std::to_string(at) + " is out of place";
      break;
    }
    in_record = !fragment.ends_record();
    if (!in_record) scan.sound_bytes = fragment.end;
    const bool padded = fragment.block_end() - fragment.end < kHeaderBytes;
    at = padded ? fragment.block_end() : fragment.end;
  }
  return scan;
}

}  // namespace palemap::daemon
