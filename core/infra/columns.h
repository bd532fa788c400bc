#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace palemap {

// The widest vector, in floats. Arrays that the vector kernels read are padded to a multiple of it.
inline constexpr int kLanes = 16;

constexpr int padded(int count) { return (count + kLanes - 1) / kLanes * kLanes; }

template <class T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::size_t kAlignment = 64;
  CacheAligned() = default;
  template <class U>
  CacheAligned(const CacheAligned<U>&) {}
  // The C library's aligned allocation is several times slower than its plain one. So this takes a
  // plain block, and notes in the byte before the aligned address how far that lies into it.
  T* allocate(std::size_t n) {
    auto* block = static_cast<unsigned char*>(::operator new(n * sizeof(T) + kAlignment));
    const std::size_t shift = kAlignment - reinterpret_cast<std::uintptr_t>(block) % kAlignment;
    block[shift - 1] = static_cast<unsigned char>(shift);
    return reinterpret_cast<T*>(block + shift);
  }
  void deallocate(T* p, std::size_t) {
    auto* aligned = reinterpret_cast<unsigned char*>(p);
    ::operator delete(aligned - aligned[-1]);
  }
  bool operator==(const CacheAligned&) const = default;
};

// A column-major matrix for the vector kernels: each column is aligned and padded with zeros.
template <class T>
class BasicColumns {
 public:
  BasicColumns() = default;
  BasicColumns(int rows, int columns) { reset(rows, columns); }

  // Takes a new shape and fills it with zeros, keeping the memory.
  void reset(int rows, int columns) {
    rows_ = rows;
    columns_ = columns;
    values_.assign(static_cast<std::size_t>(stride()) * columns, 0);
  }
  // The same for a caller that will overwrite every column: nothing is cleared needlessly.
  void reshape(int rows, int columns) {
    if (rows != rows_ || columns != columns_) reset(rows, columns);
  }

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  int stride() const { return padded(rows_); }
  T* operator[](int column) { return values_.data() + static_cast<std::size_t>(column) * stride(); }
  const T* operator[](int column) const {
    return values_.data() + static_cast<std::size_t>(column) * stride();
  }

  // Pointers to `count` columns from `first` on; to all of them by default.
  std::vector<const T*> pointers(int first = 0, int count = -1) const {
    std::vector<const T*> result(count < 0 ? columns_ - first : count);
    for (const T*& pointer : result) pointer = (*this)[first++];
    return result;
  }

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<T, CacheAligned<T>> values_;
};

using Columns = BasicColumns<double>;

}  // namespace palemap
