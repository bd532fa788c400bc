#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/input/input_error.h"

// The values of one column of an HDF5 file. The library must have been loaded.
namespace palemap::input {

struct Hdf5Column {
  enum Kind { kReal, kSigned, kUnsigned, kText };

  Kind kind = kReal;
  bool is_float32 = false;
  std::vector<std::size_t> shape;    // The dataset's, and then that of an array in each element.
  std::vector<std::uint64_t> words;  // The bits of each number, with the last index fastest.
  std::vector<std::string> texts;
  std::optional<double> null;

  // Empty for a null.
  std::string cell(std::size_t index) const;
};

// Reads a dataset, or one member of a dataset of records. Nothing if it holds neither numbers nor
// text. What it takes in memory is taken off `bytes_left`. Throws InputError.
std::optional<Hdf5Column> read_hdf5_column(std::int64_t dataset,
                                           const std::optional<std::string>& member,
                                           std::size_t& bytes_left, const Place& place);

}  // namespace palemap::input
