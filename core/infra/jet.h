#pragma once

#include <array>
#include <bit>
#include <bitset>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace palemap {

// A number, or an array of numbers, with its exact derivatives with respect to some parameters:
// forward automatic differentiation. Operations work element by element, and a single number goes
// with every element of an array. Which parameters a Jet depends on is never decided by its values.
//
// Eigen's AutoDiffScalar would keep all derivatives of each element apart. A Jet keeps only the
// parameters that matter to it, each as one array, and costs little when there are none.
class Jet {
 public:
  static constexpr int kMostParameters = 128;
  using Mask = std::bitset<kMostParameters>;

  // Constants.
  Jet(double value = 0) : alone_(value) {}
  explicit Jet(std::span<const double> values)
      : size_(static_cast<int>(values.size())), rows_(values.begin(), values.end()) {}
  // The parameter with this index.
  static Jet parameter(double value, int index);

  int size() const { return size_; }
  double operator[](int k) const { return values()[size_ == 1 ? 0 : k]; }
  double value() const { return *values(); }
  const double* values() const { return rows_.empty() ? &alone_ : rows_.data(); }

  const Mask& parameters() const { return parameters_; }
  // The derivative of each element; null where it does not depend on the parameter.
  const double* slopes(int parameter) const;
  double slope(int parameter, int k = 0) const;

  // Calls visit(parameter, slopes) for each of its parameters, in ascending order.
  template <class Visit>
  void visit_slopes(Visit visit) const {
    const double* row = values();
    const Words words = words_of(parameters_);
    for (int word = 0; word < kWords; ++word) {
      for (auto bits = words[word]; bits != 0; bits &= bits - 1)
        visit(64 * word + std::countr_zero(bits), row += size_);
    }
  }

  // Adds a · b. Neither may be this Jet.
  Jet& add_product(const Jet& a, const Jet& b);
  Jet& operator+=(const Jet& other) { return add_product(other, 1); }

  // `function(x)` returns its value and its derivative.
  template <class Function>
  Jet apply(Function function) const {
    Jet result = *this;
    double* out = result.first_row();
    const int rows = rows_.empty() ? 1 : static_cast<int>(rows_.size()) / size_;
    for (int k = 0; k < size_; ++k) {
      const std::pair<double, double> at = function(out[k]);
      out[k] = at.first;
      for (int row = 1; row < rows; ++row) out[row * size_ + k] *= at.second;
    }
    return result;
  }

 private:
  static constexpr int kWords = kMostParameters / 64;
  using Words = std::array<std::uint64_t, kWords>;
  static Words words_of(const Mask& mask) {
    return {(mask << 64 >> 64).to_ullong(), (mask >> 64).to_ullong()};
  }

  // Leaves new numbers unset.
  template <class T>
  struct Uncleared : std::allocator<T> {
    void construct(T* /*place*/) {}
  };
  using Rows = std::vector<double, Uncleared<double>>;

  double* first_row() { return rows_.empty() ? &alone_ : rows_.data(); }

  int size_ = 1;
  double alone_ = 0;  // A single constant needs no heap.
  Mask parameters_;
  Rows rows_;  // The values, and then the derivatives in order of the parameters.
};

Jet operator+(Jet a, const Jet& b);
Jet operator-(Jet a, const Jet& b);
Jet operator-(const Jet& a);
Jet operator*(const Jet& a, const Jet& b);
Jet operator/(const Jet& a, const Jet& b);

Jet square(const Jet& x);
Jet sqrt(const Jet& x);
Jet exp(const Jet& x);
Jet sin(const Jet& x);
Jet cos(const Jet& x);
Jet sinh(const Jet& x);
Jet clamp(const Jet& x, double low, double high);
// Zero, with the derivatives of x. A value plus a known slope times this follows the chain rule.
Jet change_of(const Jet& x);

}  // namespace palemap
