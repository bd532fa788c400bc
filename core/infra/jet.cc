#include "palemap/core/infra/jet.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace palemap {
namespace {

// Makes a single number go with every element.
struct Row {
  const double* values;
  int size;
};

void accumulate(Row a, Row b, int size, double* out) {
  if (a.size < b.size) std::swap(a, b);
  if (b.size == size) {
#pragma omp simd
    for (int k = 0; k < size; ++k) out[k] += a.values[k] * b.values[k];
  } else if (const double factor = *b.values; a.size == size) {
#pragma omp simd
    for (int k = 0; k < size; ++k) out[k] += a.values[k] * factor;
  } else {
    for (int k = 0; k < size; ++k) out[k] += *a.values * factor;
  }
}

// Visits the parameters in ascending order.
template <class Visit>
void for_each_in(const Jet::Mask& mask, Visit visit) {
  constexpr Jet::Mask kWord(~0ULL);
  for (int first = 0; first < Jet::kMostParameters; first += 64) {
    for (auto bits = (mask >> first & kWord).to_ullong(); bits != 0; bits &= bits - 1)
      visit(first + std::countr_zero(bits));
  }
}

}  // namespace

Jet Jet::parameter(double value, int index) {
  Jet jet;
  jet.parameters_.set(index);
  jet.rows_ = {value, 1};
  return jet;
}

const double* Jet::slopes(int parameter) const {
  if (!parameters_[parameter]) return nullptr;
  return &rows_[(1 + (parameters_ << (kMostParameters - parameter)).count()) * size_];
}

double Jet::slope(int parameter, int k) const {
  const double* row = slopes(parameter);
  return row ? row[size_ == 1 ? 0 : k] : 0;
}

void Jet::widen(int size, const Mask& parameters) {
  if (size == size_ && parameters == parameters_) return;
  std::vector<double> rows(size * (parameters.none() ? 1 : 1 + parameters.count()));
  const double* from = values();
  double* to = rows.data();
  const auto copy_row = [&] {
    size == size_ ? std::copy_n(from, size, to) : std::fill_n(to, size, *from);
    from += size_;
  };
  copy_row();
  for_each_in(parameters, [&](std::size_t p) {
    to += size;
    if (parameters_[p]) copy_row();
  });
  size_ = size;
  parameters_ = parameters;
  rows_ = std::move(rows);
}

Jet& Jet::add_product(const Jet& a, const Jet& b) {
  widen(std::max({size_, a.size_, b.size_}), parameters_ | a.parameters_ | b.parameters_);
  const Row of_a{a.values(), a.size_}, of_b{b.values(), b.size_};
  double* out = first_row();
  accumulate(of_a, of_b, size_, out);
  if (a.parameters_.none() && b.parameters_.none()) return *this;
  const double *next_a = a.values(), *next_b = b.values();
  for_each_in(parameters_, [&](std::size_t p) {
    out += size_;
    if (a.parameters_[p]) accumulate({next_a += a.size_, a.size_}, of_b, size_, out);
    if (b.parameters_[p]) accumulate(of_a, {next_b += b.size_, b.size_}, size_, out);
  });
  return *this;
}

Jet operator+(Jet a, const Jet& b) { return std::move(a += b); }
Jet operator-(Jet a, const Jet& b) { return std::move(a.add_product(b, -1)); }
Jet operator-(const Jet& a) { return a * -1; }
Jet operator*(const Jet& a, const Jet& b) { return std::move(Jet().add_product(a, b)); }

Jet operator/(const Jet& a, const Jet& b) {
  return a * b.apply([](double x) { return std::pair(1 / x, -1 / (x * x)); });
}

Jet square(const Jet& x) {
  return x.apply([](double v) { return std::pair(v * v, 2 * v); });
}

Jet sqrt(const Jet& x) {
  return x.apply([](double v) { return std::pair(std::sqrt(v), v > 0 ? 0.5 / std::sqrt(v) : 0); });
}

Jet exp(const Jet& x) {
  return x.apply([](double v) {
    const double value = std::exp(v);
    return std::pair(value, value);
  });
}

Jet sin(const Jet& x) {
  return x.apply([](double v) { return std::pair(std::sin(v), std::cos(v)); });
}

Jet cos(const Jet& x) {
  return x.apply([](double v) { return std::pair(std::cos(v), -std::sin(v)); });
}

Jet sinh(const Jet& x) {
  return x.apply([](double v) {
    const double rising = std::exp(v);
    return std::pair((rising - 1 / rising) / 2, (rising + 1 / rising) / 2);
  });
}

Jet clamp(const Jet& x, double low, double high) {
  return x.apply([=](double v) {
    return std::pair(std::clamp(v, low, high), v < low || v > high ? 0.0 : 1.0);
  });
}

Jet change_of(const Jet& x) {
  return x.apply([](double) { return std::pair(0.0, 1.0); });
}

}  // namespace palemap
