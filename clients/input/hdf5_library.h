#pragma once

#include <hdf5.h>

#include <optional>
#include <string>
#include <utility>

#include "palemap/clients/input/input_error.h"

// The HDF5 library, loaded on first use: linking it would slow the start of every command. Nothing
// here is thread-safe.
namespace palemap::input {

// Must come first. Throws InputError about the file if the library is not installed.
void load_hdf5(const Place& file);

void* hdf5_symbol(const char* name);

// HDF5(H5Fclose)(file), and *HDF5(H5T_NATIVE_DOUBLE_g) for a constant.
#define HDF5(symbol) reinterpret_cast<decltype(&(symbol))>(::palemap::input::hdf5_symbol(#symbol))

inline constexpr unsigned kHdf5ReadOnly = 0;  // H5F_ACC_RDONLY is a macro that calls the library.
inline constexpr const char* kHdf5Damaged =
    "this HDF5 file is cut short, damaged or still being written";

// Releases an identifier of any kind. One below zero means that its call failed.
class Hdf5Handle {
 public:
  explicit Hdf5Handle(hid_t id) : id_(id) {}
  Hdf5Handle(Hdf5Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  ~Hdf5Handle();
  hid_t id() const { return id_; }

 private:
  hid_t id_;
};

// Nothing where the object lacks the attribute, or has one of another kind. A boolean is 0 or 1,
// and a list of texts gives its last.
std::optional<double> hdf5_number(hid_t object, const std::string& attribute);
std::optional<std::string> hdf5_text(hid_t object, const std::string& attribute);

}  // namespace palemap::input
