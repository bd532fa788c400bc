#include "palemap/core/infra/complex_columns.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "palemap/core/infra/vector_kernels.h"
#include "palemap/core/infra/vector_targets.h"

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "palemap/core/infra/complex_columns.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace palemap::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr int kStep = hn::MaxLanes(Tag());

HWY_INLINE Vector load(const double* from) { return hn::Load(Tag(), from); }
HWY_INLINE void store(Vector value, double* to) { hn::Store(value, Tag(), to); }
HWY_INLINE double total(Vector value) { return hn::GetLane(hn::SumOfLanes(Tag(), value)); }

// A tile of products whose sums stay in registers.
template <int kRows, int kColumns>
HWY_INLINE void inner_tile(const double* a, const double* b, int length, double* out,
                           int out_length) {
  Vector re[kRows * kColumns], im[kRows * kColumns];
#pragma GCC unroll 16
  for (int t = 0; t < kRows * kColumns; ++t) re[t] = im[t] = hn::Zero(Tag());
  for (int k = 0; k < length; k += kStep) {
#pragma GCC unroll 16
    for (int t = 0; t < kRows * kColumns; ++t) {
      const double *x = a + t % kRows * 2 * length + k, *y = b + t / kRows * 2 * length + k;
      re[t] = hn::MulAdd(load(x), load(y), hn::MulAdd(load(x + length), load(y + length), re[t]));
      im[t] =
          hn::MulAdd(load(x), load(y + length), hn::NegMulAdd(load(x + length), load(y), im[t]));
    }
  }
#pragma GCC unroll 16
  for (int t = 0; t < kRows * kColumns; ++t) {
    double* entry = out + t % kRows + t / kRows * 2 * out_length;
    entry[0] = total(re[t]);
    entry[out_length] = total(im[t]);
  }
}

template <int kColumns>
HWY_INLINE void inner_strip(ComplexView a, int first, const double* b, double* out,
                            int out_length) {
  constexpr int kRows = kStep >= 8 ? 4 : 2;  // AVX-512 has twice the registers.
  const auto column = [&](int i) { return a.data + std::ptrdiff_t{2} * a.length * i; };
  int i = first;
  for (; i + kRows <= a.columns; i += kRows) {
    inner_tile<kRows, kColumns>(column(i), b, a.length, out + i, out_length);
  }
  for (; i < a.columns; ++i) inner_tile<1, kColumns>(column(i), b, a.length, out + i, out_length);
}

template <int kVectors>
HWY_INLINE void combine_tile(ComplexView a, const Complex* coefficient, int first, double* out) {
  Vector re[kVectors], im[kVectors];
#pragma GCC unroll 8
  for (int t = 0; t < kVectors; ++t) {
    re[t] = load(out + first + t * kStep);
    im[t] = load(out + a.length + first + t * kStep);
  }
  const double* column = a.data + first;
  for (int j = 0; j < a.columns; ++j, column += 2 * a.length) {
    const Vector c = hn::Set(Tag(), coefficient[j].real());
    const Vector s = hn::Set(Tag(), coefficient[j].imag());
#pragma GCC unroll 8
    for (int t = 0; t < kVectors; ++t) {
      const Vector x = load(column + t * kStep), y = load(column + a.length + t * kStep);
      re[t] = hn::MulAdd(c, x, hn::NegMulAdd(s, y, re[t]));
      im[t] = hn::MulAdd(c, y, hn::MulAdd(s, x, im[t]));
    }
  }
#pragma GCC unroll 8
  for (int t = 0; t < kVectors; ++t) {
    store(re[t], out + first + t * kStep);
    store(im[t], out + a.length + first + t * kStep);
  }
}

}  // namespace

void inner(ComplexView a, ComplexView b, double* out, int out_length, bool lower_only) {
  for (int j = 0; j < b.columns; j += 2) {
    const double* column = b.data + std::ptrdiff_t{2} * b.length * j;
    double* result = out + std::ptrdiff_t{2} * out_length * j;
    if (j + 1 < b.columns) {
      inner_strip<2>(a, lower_only ? j : 0, column, result, out_length);
    } else {
      inner_strip<1>(a, lower_only ? j : 0, column, result, out_length);
    }
  }
}

void combine(ComplexView a, const Complex* coefficient, double* out, int first_row) {
  if (a.columns == 0) return;  // Its data may be null.
  int k = first_row;
  for (; k + 4 * kStep <= a.length; k += 4 * kStep) combine_tile<4>(a, coefficient, k, out);
  if (k + 3 * kStep == a.length) combine_tile<3>(a, coefficient, k, out);
  if (k + 2 * kStep == a.length) combine_tile<2>(a, coefficient, k, out);
  if (k + kStep == a.length) combine_tile<1>(a, coefficient, k, out);
}

// Column by column: each loses its products with those before it, and is divided by its pivot.
bool cholesky(double* matrix, int length, int count, Complex* coefficient) {
  for (int j = 0; j < count; ++j) {
    double* column = matrix + std::ptrdiff_t{2} * length * j;
    const int first = j / kDoubleVector * kDoubleVector;
    std::fill_n(column, j, 0);
    std::fill_n(column + length, j + 1, 0);
    for (int k = 0; k < j; ++k) {
      const double* entry = matrix + std::ptrdiff_t{2} * length * k + j;
      coefficient[k] = {-entry[0], entry[length]};
    }
    combine({matrix, length, j}, coefficient, column, first);
    if (!(column[j] > 0)) return false;
    const Vector scale = hn::Set(Tag(), 1 / std::sqrt(column[j]));
    for (int k = first; k < length; k += kStep) {
      store(hn::Mul(scale, load(column + k)), column + k);
      store(hn::Mul(scale, load(column + length + k)), column + length + k);
    }
  }
  return true;
}

// Two vectors at a time, so that neither waits for its own sums. A run holds an even number of
// vectors, unless it is a multiple of just one.
constexpr int kPair = kStep < kDoubleVector ? 2 : 1;

void multiply_places(Runs runs, const double* matrix, const double* in, int count, double* out) {
  const auto [size, run] = runs;
  for (int j = 0; j < count; ++j, in += size * run, out += size * run) {
    for (int a = 0; a < size; ++a) {
      for (int k = 0; k < run; k += kPair * kStep) {
        Vector sum[kPair];
#pragma GCC unroll 2
        for (Vector& one : sum) one = hn::Zero(Tag());
        const double *x = matrix + a * size * run + k, *y = in + k;
        for (int b = 0; b < size; ++b, x += run, y += run) {
#pragma GCC unroll 2
          for (int t = 0; t < kPair; ++t)
            sum[t] = hn::MulAdd(load(x + t * kStep), load(y + t * kStep), sum[t]);
        }
#pragma GCC unroll 2
        for (int t = 0; t < kPair; ++t) store(sum[t], out + a * run + k + t * kStep);
      }
    }
  }
}

void outer_places(Runs runs, ComplexView columns, double* out) {
  const auto [size, run] = runs;
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b <= a; ++b) {
      for (int k = 0; k < run; k += kStep) {
        Vector re = hn::Zero(Tag()), im = re;
        const int length = columns.length;
        for (int j = 0; j < columns.columns; ++j) {
          const double* column = columns.data + std::ptrdiff_t{2} * length * j + k;
          const double *x = column + a * run, *y = column + b * run;
          re = hn::MulAdd(load(x), load(y), re);
          im = hn::MulAdd(load(x + length), load(y + length), im);
        }
        store(hn::Add(re, im), out + (a * size + b) * run + k);
        store(hn::Add(re, im), out + (b * size + a) * run + k);
      }
    }
  }
}

// The vectors of up to three terms stay in registers while the columns go by.
template <int kTerms, bool kAdd>
HWY_INLINE void scale_terms(Runs runs, const double* vectors, const double* const* factors,
                            int columns, double* out) {
  const auto [size, run] = runs;
  const std::ptrdiff_t length = size * run;
  for (int a = 0; a < size; ++a) {
    for (int k = 0; k < run; k += kStep) {
      Vector vector[kTerms];
      const double* factor[kTerms];
#pragma GCC unroll 4
      for (int t = 0; t < kTerms; ++t) {
        vector[t] = load(vectors + t * length + a * run + k);
        factor[t] = factors[t] + k;
      }
      double* to = out + a * run + k;
      for (std::ptrdiff_t half = 0; half < 2 * columns; ++half, to += length) {
        Vector sum = kAdd ? load(to) : hn::Zero(Tag());
#pragma GCC unroll 4
        for (int t = 0; t < kTerms; ++t)
          sum = hn::MulAdd(vector[t], load(factor[t] + half * run), sum);
        store(sum, to);
      }
    }
  }
}

void scale_places(Runs runs, const double* vectors, std::span<const double* const> factors,
                  int columns, double* out) {
  const std::ptrdiff_t length = runs.size * runs.run, terms = std::ssize(factors);
  if (terms == 0) std::fill_n(out, 2 * length * columns, 0);
  if (terms == 1) scale_terms<1, false>(runs, vectors, factors.data(), columns, out);
  if (terms == 2) scale_terms<2, false>(runs, vectors, factors.data(), columns, out);
  if (terms >= 3) scale_terms<3, false>(runs, vectors, factors.data(), columns, out);
  for (std::ptrdiff_t t = 3; t < terms; ++t)
    scale_terms<1, true>(runs, vectors + t * length, &factors[t], columns, out);
}

void correlate_places(Runs runs, ComplexView columns, const double* factors, double* out) {
  const auto [size, run] = runs;
  const int length = columns.length;
  for (int a = 0; a < size; ++a) {
    for (int k = 0; k < run; k += kStep) {
      Vector re = hn::Zero(Tag()), im = re;
      const double *x = columns.data + a * run + k, *y = factors + k;
      for (int j = 0; j < columns.columns; ++j, x += 2 * length, y += 2 * run) {
        re = hn::MulAdd(load(x), load(y), re);
        im = hn::MulAdd(load(x + length), load(y + run), im);
      }
      store(hn::Add(re, im), out + a * run + k);
    }
  }
}

double products_places(Runs runs, const double* vector, const PlaceProducts& with) {
  const auto [size, run] = runs;
  const auto [factor, scaled, other, dots, weights] = with;
  const int length = size * run;
  Vector sum = hn::Zero(Tag());
  for (int k = 0; k < run; k += kStep) {
    const Vector c = load(factor + k), s = load(factor + run + k);
    Vector re = hn::Zero(Tag()), im = re, part = re;
    for (int at = k; at < length; at += run) {
      const Vector x = load(vector + at);
      store(hn::MulAdd(x, c, load(scaled + at)), scaled + at);
      store(hn::MulAdd(x, s, load(scaled + length + at)), scaled + length + at);
      re = hn::MulAdd(x, load(other + at), re);
      im = hn::MulAdd(x, load(other + length + at), im);
      part = hn::MulAdd(x, load(weights + at), part);
    }
    store(re, dots + k);
    store(im, dots + run + k);
    sum = hn::Add(sum, part);
  }
  return total(sum);
}

}  // namespace palemap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace palemap {

HWY_EXPORT(inner);
HWY_EXPORT(combine);
HWY_EXPORT(cholesky);
HWY_EXPORT(multiply_places);
HWY_EXPORT(outer_places);
HWY_EXPORT(scale_places);
HWY_EXPORT(correlate_places);
HWY_EXPORT(products_places);

void inner_products(ComplexView a, ComplexView b, ComplexColumns& out, bool lower_only) {
  HWY_DYNAMIC_DISPATCH(inner)(a, b, out[0], out.length(), lower_only);
}

Eigen::MatrixXd real_products(ComplexView a) {
  std::vector<const double*> columns(a.columns);
  for (std::ptrdiff_t j = 0; j < a.columns; ++j) columns[j] = a.data + 2 * j * a.length;
  Eigen::MatrixXd products(a.columns, a.columns);
  dot_columns_symmetric(columns, columns, 2 * a.length, products.data(), a.columns);
  return products;
}

void add_combination(ComplexView a, const Complex* coefficient, double* out, int first_row) {
  HWY_DYNAMIC_DISPATCH(combine)(a, coefficient, out, first_row);
}

bool factorise_cholesky(ComplexColumns& matrix, int count) {
  std::vector<Complex> coefficients(count);
  return HWY_DYNAMIC_DISPATCH(cholesky)(matrix[0], matrix.length(), count, coefficients.data());
}

void multiply_at_places(Runs runs, const double* matrix, const double* in, int count, double* out) {
  HWY_DYNAMIC_DISPATCH(multiply_places)(runs, matrix, in, count, out);
}

void outer_at_places(Runs runs, ComplexView a, double* out) {
  HWY_DYNAMIC_DISPATCH(outer_places)(runs, a, out);
}

void scale_at_places(Runs runs, const double* vectors, std::span<const double* const> factors,
                     int columns, double* out) {
  HWY_DYNAMIC_DISPATCH(scale_places)(runs, vectors, factors, columns, out);
}

void correlate_at_places(Runs runs, ComplexView a, const double* factors, double* out) {
  HWY_DYNAMIC_DISPATCH(correlate_places)(runs, a, factors, out);
}

double products_at_places(Runs runs, const double* vector, const PlaceProducts& with) {
  return HWY_DYNAMIC_DISPATCH(products_places)(runs, vector, with);
}

}  // namespace palemap
#endif
