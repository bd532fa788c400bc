#include "palemap/core/infra/vector_kernels.h"

#include <algorithm>

#include "palemap/core/infra/vector_targets.h"

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "palemap/core/infra/vector_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace palemap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::ScalableTag<double>;
constexpr int kDoubleLanes = hn::MaxLanes(Doubles());

// A tile of products whose sums stay in registers.
template <int kRows, int kColumns>
HWY_INLINE void dot_tile(const double* const* a, const double* const* b, int stride, double* out,
                         int out_stride) {
  const Doubles d;
  hn::Vec<Doubles> sum[kRows * kColumns];
#pragma GCC unroll 16
  for (int t = 0; t < kRows * kColumns; ++t) sum[t] = hn::Zero(d);
  for (int k = 0; k < stride; k += kDoubleLanes) {
#pragma GCC unroll 16
    for (int t = 0; t < kRows * kColumns; ++t) {
      sum[t] = hn::MulAdd(hn::Load(d, a[t % kRows] + k), hn::Load(d, b[t / kRows] + k), sum[t]);
    }
  }
#pragma GCC unroll 16
  for (int t = 0; t < kRows * kColumns; ++t) {
    out[t % kRows + t / kRows * out_stride] = hn::GetLane(hn::SumOfLanes(d, sum[t]));
  }
}

template <int kColumns>
HWY_INLINE void dot_strip(ColumnList a, int first, const double* const* b, int stride, double* out,
                          int out_stride) {
  const int count = static_cast<int>(a.size());
  int i = first;
  if constexpr (kColumns == 1) {
    for (; i + 8 <= count; i += 8) dot_tile<8, 1>(&a[i], b, stride, out + i, out_stride);
  }
  for (; i + 4 <= count; i += 4) dot_tile<4, kColumns>(&a[i], b, stride, out + i, out_stride);
  // A lone product waits on its own sums, so it is quicker to repeat some in a whole tile.
  if (i < count && count >= 4) {
    dot_tile<4, kColumns>(&a[count - 4], b, stride, out + count - 4, out_stride);
    return;
  }
  for (; i < count; ++i) dot_tile<1, kColumns>(&a[i], b, stride, out + i, out_stride);
}

void dot(ColumnList a, ColumnList b, int stride, double* out, int out_stride, bool lower_only) {
  constexpr int kWidth = kDoubleLanes >= 8 ? 4 : 2;  // AVX-512 has twice the registers.
  const int count = static_cast<int>(b.size());
  int j = 0;
  for (; j + kWidth <= count; j += kWidth) {
    dot_strip<kWidth>(a, lower_only ? j : 0, &b[j], stride, out + j * out_stride, out_stride);
  }
  for (; j < count; ++j) {
    dot_strip<1>(a, lower_only ? j : 0, &b[j], stride, out + j * out_stride, out_stride);
  }
}

// A stretch of the sum that stays in registers while every column is added to it.
template <int kVectors>
HWY_INLINE void add_tile(ColumnList columns, const double* coefficient, int first, double* out) {
  const Doubles d;
  hn::Vec<Doubles> sum[kVectors];
#pragma GCC unroll 8
  for (int t = 0; t < kVectors; ++t) sum[t] = hn::Load(d, out + first + t * kDoubleLanes);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const auto factor = hn::Set(d, coefficient[j]);
    const double* column = columns[j] + first;
#pragma GCC unroll 8
    for (int t = 0; t < kVectors; ++t) {
      sum[t] = hn::MulAdd(factor, hn::Load(d, column + t * kDoubleLanes), sum[t]);
    }
  }
#pragma GCC unroll 8
  for (int t = 0; t < kVectors; ++t) hn::Store(sum[t], d, out + first + t * kDoubleLanes);
}

void add(ColumnList columns, const double* coefficient, int stride, double* out) {
  // More columns at once than the processor can prefetch would each wait for memory.
  constexpr std::size_t kBatch = 24;
  for (std::size_t j = 0; j < columns.size(); j += kBatch) {
    const ColumnList batch = columns.subspan(j, std::min(kBatch, columns.size() - j));
    int k = 0;
    for (; k + 8 * kDoubleLanes <= stride; k += 8 * kDoubleLanes) {
      add_tile<8>(batch, coefficient + j, k, out);
    }
    // Only wide vectors leave a remainder.
    if (k + 6 * kDoubleLanes == stride) add_tile<6>(batch, coefficient + j, k, out);
    if (k + 4 * kDoubleLanes == stride) add_tile<4>(batch, coefficient + j, k, out);
    if (k + 2 * kDoubleLanes == stride) add_tile<2>(batch, coefficient + j, k, out);
  }
}

void multiply(const double* a, const double* b, int stride, double* out) {
  const Doubles d;
  for (int k = 0; k < stride; k += kDoubleLanes) {
    hn::Store(hn::Mul(hn::Load(d, a + k), hn::Load(d, b + k)), d, out + k);
  }
}

void rotate(const double* cos, const double* sin, int stride, double* x, double* y) {
  const Doubles d;
  for (int k = 0; k < stride; k += kDoubleLanes) {
    const auto c = hn::Load(d, cos + k), s = hn::Load(d, sin + k);
    const auto u = hn::Load(d, x + k), v = hn::Load(d, y + k);
    hn::Store(hn::NegMulAdd(v, s, hn::Mul(u, c)), d, x + k);
    hn::Store(hn::MulAdd(u, s, hn::Mul(v, c)), d, y + k);
  }
}

const char* name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace palemap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace palemap {

HWY_EXPORT(dot);
HWY_EXPORT(add);
HWY_EXPORT(multiply);
HWY_EXPORT(rotate);
HWY_EXPORT(name);

void dot_columns(ColumnList a, ColumnList b, int stride, double* out, int out_stride) {
  HWY_DYNAMIC_DISPATCH(dot)(a, b, stride, out, out_stride, false);
}

void dot_columns_symmetric(ColumnList a, ColumnList b, int stride, double* out, int out_stride) {
  HWY_DYNAMIC_DISPATCH(dot)(a, b, stride, out, out_stride, true);
  for (std::size_t j = 1; j < a.size(); ++j) {
    for (std::size_t i = 0; i < j; ++i) out[i + j * out_stride] = out[j + i * out_stride];
  }
}

void add_columns(ColumnList columns, const double* coefficient, int stride, double* out) {
  HWY_DYNAMIC_DISPATCH(add)(columns, coefficient, stride, out);
}

void multiply_elements(const double* a, const double* b, int stride, double* out) {
  HWY_DYNAMIC_DISPATCH(multiply)(a, b, stride, out);
}

void rotate_elements(const double* cos, const double* sin, int stride, double* x, double* y) {
  HWY_DYNAMIC_DISPATCH(rotate)(cos, sin, stride, x, y);
}

std::string vector_instructions() { return HWY_DYNAMIC_DISPATCH(name)(); }

void use_portable_kernels(bool portable) {
  hwy::SetSupportedTargetsForTest(portable ? HWY_STATIC_TARGET : 0);
}

}  // namespace palemap
#endif
