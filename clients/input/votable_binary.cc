#include "palemap/clients/input/votable_binary.h"

#include <google/protobuf/stubs/strutil.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <iterator>
#include <utility>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

constexpr std::array<std::pair<std::string_view, std::size_t>, 12> kBits = {
    {{"bit", 1},
     {"boolean", 8},
     {"unsignedByte", 8},
     {"char", 8},
     {"unicodeChar", 16},
     {"short", 16},
     {"int", 32},
     {"long", 64},
     {"float", 32},
     {"double", 64},
     {"floatComplex", 64},
     {"doubleComplex", 128}}};

std::uint64_t big_endian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<unsigned char>(byte);
  return value;
}

std::string from_utf16(std::string_view bytes, const std::string& file) {
  ByteStream stream = as_utf8(bytes_of(file, "\xFE\xFF" + std::string(bytes)));
  constexpr std::size_t kMarkBytes = 3;
  return stream.read().substr(kMarkBytes);
}

}  // namespace

VoBinaryRows::VoBinaryRows(const std::vector<VoField>& fields, bool has_null_bits, Place file)
    : file_(std::move(file)), has_null_bits_(has_null_bits), values_(fields.size()) {
  for (const VoField& field : fields) shapes_.push_back(shape_of(field));
}

VoBinaryRows::Shape VoBinaryRows::shape_of(const VoField& field) const {
  const auto* type = std::find_if(kBits.begin(), kBits.end(),
                                  [&](const auto& each) { return each.first == field.datatype; });
  if (type == kBits.end()) {
    throw InputError(file_, "the VOTable has the unknown datatype " + in_quotes(field.datatype));
  }
  std::string_view sizes = field.arraysize;
  // Writers disagree on what the count of a "3x*" array counts.
  if (sizes.ends_with('*') && sizes.find('x') == std::string_view::npos) {
    return {field.datatype, type->second, std::nullopt, field.is_list()};
  }
  std::size_t items = 1;
  while (!sizes.empty()) {
    std::size_t size = 0;
    const auto [end, error] = std::from_chars(sizes.data(), sizes.data() + sizes.size(), size);
    if (error != std::errc() || size == 0 || size > kMaxLineBytes / items) {
      throw InputError(file_, "a binary VOTable with the arraysize " + in_quotes(field.arraysize) +
                                  " cannot be read; save it as TABLEDATA");
    }
    items *= size;
    sizes.remove_prefix(end - sizes.data());
    if (sizes.starts_with('x')) sizes.remove_prefix(1);
  }
  return {field.datatype, type->second, items, field.is_list()};
}

// The text comes in pieces of any length, and a writer may pad each of its own.
void VoBinaryRows::add_base64(std::string_view text) {
  bytes_.erase(0, std::exchange(start_, 0));
  std::ranges::copy_if(text, std::back_inserter(digits_), [](char c) {
    return std::string_view(" \t\r\n").find(c) == std::string_view::npos;
  });
  std::string_view rest = digits_;
  for (std::string decoded; rest.size() >= 4;) {
    const std::size_t groups = std::min(rest.size() / 4 - 1, rest.find('=') / 4) + 1;
    if (!google::protobuf::Base64Unescape({rest.data(), 4 * groups}, &decoded))
      throw InputError(file_, "the VOTable's STREAM is damaged: it is not base64");
    bytes_ += decoded;
    rest.remove_prefix(4 * groups);
  }
  digits_.erase(0, digits_.size() - rest.size());
}

void VoBinaryRows::finish() {
  if (digits_.size() > 1) add_base64(std::string(4 - digits_.size(), '='));
  finished_ = true;
}

bool VoBinaryRows::next(const std::vector<std::size_t>& wanted, std::vector<std::string>& cells) {
  const std::string_view row = std::string_view(bytes_).substr(start_);
  constexpr std::size_t kCountBytes = 4;
  std::size_t at = has_null_bits_ ? (shapes_.size() + 7) / 8 : 0;
  for (std::size_t i = 0; i < shapes_.size(); ++i) {
    std::optional<std::size_t> items = shapes_[i].items;
    if (!items) {
      if (at + kCountBytes > row.size()) return false;
      items = big_endian(row.substr(at, kCountBytes));
      at += kCountBytes;
    }
    const std::size_t size = (*items * shapes_[i].bits + 7) / 8;
    if (at + size > kMaxLineBytes) {
      throw InputError(file_, "a row of the VOTable is damaged, or longer than the limit of " +
                                  std::to_string(kMaxLineBytes) + " bytes");
    }
    if (at + size > row.size()) return false;
    values_[i] = row.substr(at, size);
    at += size;
  }
  cells.assign(shapes_.size(), "");
  for (const std::size_t i : wanted) {
    const bool is_null = has_null_bits_ && (row[i / 8] & 0x80 >> i % 8) != 0;
    if (is_null) continue;
    const Shape& shape = shapes_[i];
    cells[i] = shape.is_list ? as_list(shape, values_[i]) : as_text(shape, values_[i]);
  }
  start_ += at;
  return true;
}

std::string VoBinaryRows::as_list(const Shape& shape, std::string_view bytes) const {
  std::vector<std::string> items;
  if (shape.datatype == "bit") {
    for (std::size_t i = 0; i < shape.items.value_or(8 * bytes.size()); ++i) {
      items.emplace_back((bytes[i / 8] & 0x80 >> i % 8) != 0 ? "1" : "0");
    }
    return list_cell(items);
  }
  for (std::size_t at = 0; at < bytes.size(); at += shape.bits / 8) {
    items.push_back(as_text(shape, bytes.substr(at, shape.bits / 8)));
  }
  return list_cell(items);
}

std::string VoBinaryRows::as_text(const Shape& shape, std::string_view bytes) const {
  const std::string& type = shape.datatype;
  if (type == "char" || type == "unicodeChar" || type == "boolean") {
    const std::string text =
        type == "unicodeChar" ? from_utf16(bytes, file_.file) : std::string(bytes);
    return std::string(trimmed(std::string_view(text).substr(0, text.find('\0'))));
  }
  const std::uint64_t bits = big_endian(bytes);
  if (type == "double") return exact_text(std::bit_cast<double>(bits));
  if (type == "float") return exact_text(std::bit_cast<float>(static_cast<std::uint32_t>(bits)));
  if (type == "bit") return bits != 0 ? "1" : "0";
  if (type == "short") return std::to_string(static_cast<std::int16_t>(bits));
  if (type == "int") return std::to_string(static_cast<std::int32_t>(bits));
  return std::to_string(static_cast<std::int64_t>(bits));
}

}  // namespace palemap::input
