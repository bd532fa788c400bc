#include "palemap/clients/input/hdf5_library.h"

#include <dlfcn.h>

#include <vector>

namespace palemap::input {
namespace {

constexpr std::size_t kLargestAttribute = 10000;  // In texts, and in bytes of each.

void* library() {
  static void* const kLibrary = dlopen(PALEMAP_HDF5_LIBRARY, RTLD_LAZY);
  return kLibrary;
}

hssize_t element_count(const Hdf5Handle& attribute) {
  const Hdf5Handle space(HDF5(H5Aget_space)(attribute.id()));
  return HDF5(H5Sget_simple_extent_npoints)(space.id());
}

}  // namespace

void* hdf5_symbol(const char* name) { return dlsym(library(), name); }

void load_hdf5(const Place& file) {
  if (library() == nullptr) {
    throw InputError(file, "reading HDF5 needs " PALEMAP_HDF5_LIBRARY
                           "; install it, or save the table as a CSV");
  }
  HDF5(H5dont_atexit)();  // It can hang there on what a damaged file has left open.
  HDF5(H5open)();
  HDF5(H5Eset_auto2)(H5E_DEFAULT, nullptr, nullptr);  // It would print its own stack.
}

Hdf5Handle::~Hdf5Handle() {
  if (id_ >= 0) HDF5(H5Idec_ref)(id_);
}

std::optional<double> hdf5_number(hid_t object, const std::string& attribute) {
  const Hdf5Handle opened(HDF5(H5Aopen)(object, attribute.c_str(), H5P_DEFAULT));
  double value = 0;
  if (opened.id() < 0 || element_count(opened) != 1 ||
      HDF5(H5Aread)(opened.id(), *HDF5(H5T_NATIVE_DOUBLE_g), &value) < 0) {
    return std::nullopt;
  }
  return value;
}

std::optional<std::string> hdf5_text(hid_t object, const std::string& attribute) {
  const Hdf5Handle opened(HDF5(H5Aopen)(object, attribute.c_str(), H5P_DEFAULT));
  if (opened.id() < 0) return std::nullopt;
  const Hdf5Handle type(HDF5(H5Aget_type)(opened.id()));
  const hssize_t count = element_count(opened);
  if (HDF5(H5Tget_class)(type.id()) != H5T_STRING || count < 1 ||
      std::cmp_greater(count, kLargestAttribute)) {
    return std::nullopt;
  }
  if (HDF5(H5Tis_variable_str)(type.id()) > 0) {
    std::vector<char*> texts(count);
    if (HDF5(H5Aread)(opened.id(), type.id(), texts.data()) < 0) return std::nullopt;
    std::string last = texts.back() == nullptr ? "" : texts.back();
    for (char* text : texts) HDF5(H5free_memory)(text);
    return last;
  }
  const std::size_t width = HDF5(H5Tget_size)(type.id());
  if (width > kLargestAttribute) return std::nullopt;
  std::string padded(count * width, '\0');
  if (HDF5(H5Aread)(opened.id(), type.id(), padded.data()) < 0) return std::nullopt;
  const std::string last = padded.substr(padded.size() - width);
  return last.substr(0, last.find('\0'));
}

}  // namespace palemap::input
