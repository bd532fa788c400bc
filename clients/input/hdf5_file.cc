#include "palemap/clients/input/hdf5_file.h"

#include <dlfcn.h>
#include <hdf5.h>

#include <cstdlib>
#include <utility>

#include "palemap/clients/input/input_error.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

void* library() {
  static void* const kLibrary = dlopen(PALEMAP_HDF5_LIBRARY, RTLD_LAZY);
  return kLibrary;
}

// HDF5(H5Fclose)(file), and *HDF5(H5T_NATIVE_DOUBLE_g) for a constant.
#define HDF5(symbol) reinterpret_cast<decltype(&(symbol))>(dlsym(library(), #symbol))

constexpr unsigned kReadOnly = 0;  // H5F_ACC_RDONLY is a macro that calls the library.

// Releases an identifier of any kind. One below zero means that its call failed.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  ~Handle() {
    if (id_ >= 0) HDF5(H5Idec_ref)(id_);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  hid_t id() const { return id_; }

 private:
  hid_t id_;
};

hssize_t element_count(const Handle& attribute) {
  const Handle space(HDF5(H5Aget_space)(attribute.id()));
  return HDF5(H5Sget_simple_extent_npoints)(space.id());
}

}  // namespace

Hdf5File::Hdf5File(std::string path) : path_(std::move(path)) {
  if (library() == nullptr) {
    throw InputError({path_}, "reading HDF5 needs " PALEMAP_HDF5_LIBRARY
                              "; install it, or save the table as a CSV");
  }
  HDF5(H5open)();
  HDF5(H5Eset_auto2)(H5E_DEFAULT, nullptr, nullptr);  // It would print its own stack.
  file_ = HDF5(H5Fopen)(path_.c_str(), kReadOnly, H5P_DEFAULT);
  if (file_ < 0) {
    throw InputError({path_}, "this HDF5 file is cut short, damaged or still being written");
  }
}

Hdf5File::~Hdf5File() { HDF5(H5Fclose)(file_); }

std::array<std::size_t, 2> Hdf5File::shape(const std::string& dataset) const {
  const Handle data(HDF5(H5Dopen2)(file_, dataset.c_str(), H5P_DEFAULT));
  const Handle space(HDF5(H5Dget_space)(data.id()));
  std::array<hsize_t, H5S_MAX_RANK> sizes{};
  if (HDF5(H5Sget_simple_extent_dims)(space.id(), sizes.data(), nullptr) != 2 ||
      sizes[1] > kMaxColumns) {
    throw InputError({path_}, "there is no table named " + in_quotes(dataset));
  }
  return {sizes[0], sizes[1]};
}

std::vector<double> Hdf5File::row(const std::string& dataset, std::size_t index) const {
  std::vector<double> values(shape(dataset)[1]);
  const Handle data(HDF5(H5Dopen2)(file_, dataset.c_str(), H5P_DEFAULT));
  const Handle stored(HDF5(H5Dget_space)(data.id()));
  const std::array<hsize_t, 2> start{index, 0}, count{1, values.size()};
  const Handle wanted(HDF5(H5Screate_simple)(2, count.data(), nullptr));
  if (HDF5(H5Sselect_hyperslab)(stored.id(), H5S_SELECT_SET, start.data(), nullptr, count.data(),
                                nullptr) < 0 ||
      HDF5(H5Dread)(data.id(), *HDF5(H5T_NATIVE_DOUBLE_g), wanted.id(), stored.id(), H5P_DEFAULT,
                    values.data()) < 0) {
    throw InputError({path_},
                     dataset + "[" + std::to_string(index) + "] cannot be read as numbers");
  }
  return values;
}

std::optional<double> Hdf5File::number_attribute(const std::string& name) const {
  const Handle attribute(HDF5(H5Aopen)(file_, name.c_str(), H5P_DEFAULT));
  if (attribute.id() < 0) return std::nullopt;
  double value = 0;
  if (element_count(attribute) != 1 ||
      HDF5(H5Aread)(attribute.id(), *HDF5(H5T_NATIVE_DOUBLE_g), &value) < 0) {
    throw InputError({path_}, "the attribute " + name + " is not a number");
  }
  return value;
}

std::optional<std::string> Hdf5File::text_attribute(const std::string& name) const {
  const Handle attribute(HDF5(H5Aopen)(file_, name.c_str(), H5P_DEFAULT));
  if (attribute.id() < 0) return std::nullopt;
  const Handle type(HDF5(H5Aget_type)(attribute.id()));
  const hssize_t count = element_count(attribute);
  const auto not_text = [&] {
    return InputError({path_}, "the attribute " + name + " is not text");
  };
  if (HDF5(H5Tget_class)(type.id()) != H5T_STRING || count < 1 ||
      std::cmp_greater(count, kMaxColumns)) {
    throw not_text();
  }
  if (HDF5(H5Tis_variable_str)(type.id()) > 0) {
    std::vector<char*> texts(count);
    if (HDF5(H5Aread)(attribute.id(), type.id(), texts.data()) < 0) throw not_text();
    std::string last = texts.back() == nullptr ? "" : texts.back();
    for (char* text : texts) HDF5(H5free_memory)(text);
    return last;
  }
  const std::size_t width = HDF5(H5Tget_size)(type.id());
  if (width > kMaxColumns) throw not_text();
  std::string padded(count * width, '\0');
  if (HDF5(H5Aread)(attribute.id(), type.id(), padded.data()) < 0) throw not_text();
  const std::string last = padded.substr(padded.size() - width);
  return last.substr(0, last.find('\0'));
}

}  // namespace palemap::input
