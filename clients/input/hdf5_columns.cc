#include "palemap/clients/input/hdf5_columns.h"

#include <array>
#include <bit>

#include "palemap/clients/input/hdf5_library.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

using Sizes = std::array<hsize_t, H5S_MAX_RANK>;

Hdf5Handle stored_type(hid_t dataset, const std::optional<std::string>& member) {
  Hdf5Handle whole(HDF5(H5Dget_type)(dataset));
  if (!member) return whole;
  const int index = HDF5(H5Tget_member_index)(whole.id(), member->c_str());
  return Hdf5Handle(HDF5(H5Tget_member_type)(whole.id(), index));
}

// A dataset may name other files to take its values from, and a log must not reach for those.
void check_is_within_file(hid_t dataset, const Place& place) {
  const Hdf5Handle settings(HDF5(H5Dget_create_plist)(dataset));
  if (HDF5(H5Pget_layout)(settings.id()) == H5D_VIRTUAL ||
      HDF5(H5Pget_external_count)(settings.id()) > 0) {
    throw InputError(place, "its values are in other files; save them in this one");
  }
}

// Sets the column's kind, and returns the type that one value is to have in memory.
Hdf5Handle type_in_memory(hid_t stored, Hdf5Column& column) {
  const auto copy = [](hid_t type) { return Hdf5Handle(HDF5(H5Tcopy)(type)); };
  const H5T_class_t kind = HDF5(H5Tget_class)(stored);
  if (kind == H5T_FLOAT) {
    column.is_float32 = HDF5(H5Tget_size)(stored) < sizeof(double);
    return copy(*HDF5(H5T_NATIVE_DOUBLE_g));
  }
  if (kind == H5T_STRING) {
    column.kind = Hdf5Column::kText;
    return copy(stored);
  }
  if (kind != H5T_INTEGER && kind != H5T_ENUM) return Hdf5Handle(-1);
  const bool is_unsigned = HDF5(H5Tget_sign)(stored) == H5T_SGN_NONE;
  column.kind = is_unsigned ? Hdf5Column::kUnsigned : Hdf5Column::kSigned;
  return copy(is_unsigned ? *HDF5(H5T_NATIVE_UINT64_g) : *HDF5(H5T_NATIVE_INT64_g));
}

void read_values(hid_t dataset, const std::optional<std::string>& member, hid_t type, void* into,
                 const Place& place) {
  const Hdf5Handle record(member ? HDF5(H5Tcreate)(H5T_COMPOUND, HDF5(H5Tget_size)(type)) : -1);
  if ((member && HDF5(H5Tinsert)(record.id(), member->c_str(), 0, type) < 0) ||
      HDF5(H5Dread)(dataset, member ? record.id() : type, H5S_ALL, H5S_ALL, H5P_DEFAULT, into) <
          0) {
    throw InputError(place,
                     "its values cannot be read: the file is damaged, or compressed with something "
                     "other than gzip");
  }
}

}  // namespace

std::string Hdf5Column::cell(std::size_t index) const {
  if (kind == kText) return texts[index];
  const std::uint64_t word = words[index];
  if (kind == kUnsigned) return null == static_cast<double>(word) ? "" : std::to_string(word);
  const auto whole = static_cast<std::int64_t>(word);
  if (kind == kSigned) return null == static_cast<double>(whole) ? "" : std::to_string(whole);
  const auto real = std::bit_cast<double>(word);
  return null == real ? "" : exact_text(real);
}

std::optional<Hdf5Column> read_hdf5_column(std::int64_t dataset,
                                           const std::optional<std::string>& member,
                                           std::size_t& bytes_left, const Place& place) {
  check_is_within_file(dataset, place);
  const Hdf5Handle space(HDF5(H5Dget_space)(dataset));
  Sizes sizes{}, inner{};
  const int rank = HDF5(H5Sget_simple_extent_dims)(space.id(), sizes.data(), nullptr);
  const Hdf5Handle stored = stored_type(dataset, member);
  const bool is_array = HDF5(H5Tget_class)(stored.id()) == H5T_ARRAY;
  const int inner_rank = is_array ? HDF5(H5Tget_array_ndims)(stored.id()) : 0;
  if (rank < 0 || stored.id() < 0 || inner_rank < 0) throw InputError(place, kHdf5Damaged);
  if (rank + inner_rank > 2) return std::nullopt;
  if (is_array) HDF5(H5Tget_array_dims2)(stored.id(), inner.data());

  Hdf5Column column{.shape = {sizes.begin(), sizes.begin() + rank}};
  column.shape.insert(column.shape.end(), inner.begin(), inner.begin() + inner_rank);
  const Hdf5Handle item(is_array ? HDF5(H5Tget_super)(stored.id()) : HDF5(H5Tcopy)(stored.id()));
  const Hdf5Handle value = type_in_memory(item.id(), column);
  const bool is_text = column.kind == Hdf5Column::kText;
  if (value.id() < 0 || (is_text && is_array)) return std::nullopt;
  const Hdf5Handle type(is_array ? HDF5(H5Tarray_create2)(value.id(), inner_rank, inner.data())
                                 : HDF5(H5Tcopy)(value.id()));

  const std::size_t width = HDF5(H5Tget_size)(value.id());
  const auto spend = [&](double bytes) {
    if (bytes > static_cast<double>(bytes_left)) {
      throw InputError(place, "it unpacks to more than can be held; save the table as CSV");
    }
    bytes_left -= static_cast<std::size_t>(bytes);
  };
  double items = 1;
  for (const std::size_t size : column.shape) items *= static_cast<double>(size);
  spend(items * static_cast<double>(width + (is_text ? sizeof(std::string) : 0)));
  const auto count = static_cast<std::size_t>(items);
  if (count == 0) return column;
  if (!is_text) {
    column.words.resize(count);
    read_values(dataset, member, type.id(), column.words.data(), place);
  } else if (HDF5(H5Tis_variable_str)(type.id()) > 0) {
    std::vector<char*> texts(count);
    read_values(dataset, member, type.id(), texts.data(), place);
    for (char* text : texts) {
      column.texts.emplace_back(text == nullptr ? "" : text);
      HDF5(H5free_memory)(text);
    }
  } else {
    std::string padded(count * width, '\0');
    read_values(dataset, member, type.id(), padded.data(), place);
    for (std::size_t i = 0; i < count; ++i) {
      const std::string_view text = std::string_view(padded).substr(i * width, width);
      column.texts.emplace_back(text.substr(0, text.find('\0')));
    }
  }
  return column;
}

}  // namespace palemap::input
