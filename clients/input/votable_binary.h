#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "palemap/clients/input/input_error.h"

// The rows of a VOTable in its BINARY and BINARY2 forms: big-endian values, in base64.
namespace palemap::input {

struct VoField {
  std::string datatype;
  std::string arraysize;
  std::string null;  // The value that stands for a missing one.

  bool is_text() const { return datatype == "char" || datatype == "unicodeChar"; }
  bool is_list() const { return !is_text() && !arraysize.empty() && arraysize != "1"; }
};

// Throws InputError. Not thread-safe.
class VoBinaryRows {
 public:
  // In BINARY2 each row begins with a bit for each field, which is set where that is null.
  VoBinaryRows(const std::vector<VoField>& fields, bool has_null_bits, Place file);

  void add_base64(std::string_view text);
  // Ends the text, and adds the padding that a writer may have left off.
  void finish();
  bool is_finished() const { return finished_; }

  // The next row's cells as text, if all of it has been added. Only the `wanted` cells are filled.
  bool next(const std::vector<std::size_t>& wanted, std::vector<std::string>& cells);

  // Whether bytes are left that make no whole row.
  bool has_remainder() const { return start_ < bytes_.size() || !digits_.empty(); }

 private:
  struct Shape {
    std::string datatype;
    std::size_t bits = 0;              // Of one item.
    std::optional<std::size_t> items;  // Absent where each row gives their number.
    bool is_list = false;
  };

  Shape shape_of(const VoField& field) const;
  std::string as_text(const Shape& shape, std::string_view bytes) const;
  std::string as_list(const Shape& shape, std::string_view bytes) const;

  Place file_;
  std::vector<Shape> shapes_;
  bool has_null_bits_;
  std::string bytes_;
  std::size_t start_ = 0;
  bool finished_ = false;
  std::string digits_;  // Of base64, that do not yet fill a group of four.
  std::vector<std::string_view> values_;
};

}  // namespace palemap::input
