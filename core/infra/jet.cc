#include "palemap/core/infra/jet.h"

#include <algorithm>
#include <cmath>

#include "palemap/core/infra/jet_rows.h"

namespace palemap {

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

Jet& Jet::add_product(const Jet& a, const Jet& b) {
  if (rows_.empty() && a.rows_.empty() && b.rows_.empty()) {
    alone_ += a.alone_ * b.alone_;
    return *this;
  }
  const auto rows_of = [](const Jet& jet) {
    return JetRows{jet.values(), jet.size_, words_of(jet.parameters_)};
  };
  const int size = std::max({size_, a.size_, b.size_});
  const Mask parameters = parameters_ | a.parameters_ | b.parameters_;
  if (size == size_ && parameters == parameters_) {
    multiply_add(rows_of(a), rows_of(b), rows_of(*this), size, first_row());
    return *this;
  }
  Rows rows(size * (1 + count_of(words_of(parameters))));
  multiply_add(rows_of(a), rows_of(b), rows_of(*this), size, rows.data());
  size_ = size;
  parameters_ = parameters;
  rows_ = std::move(rows);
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
