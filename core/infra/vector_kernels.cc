#include "palemap/core/infra/vector_kernels.h"

#include <algorithm>

// Highway includes this file once for each instruction set.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3_DL | HWY_ALL_SCALABLE)
#define HWY_ALL_SCALABLE (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "palemap/core/infra/vector_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace palemap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::ScalableTag<double>;
using Floats = hn::ScalableTag<float>;
constexpr int kDoubleLanes = hn::MaxLanes(Doubles());
constexpr int kFloatLanes = hn::MaxLanes(Floats());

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

void kernel(const Columns& points, const double* s, const double* o, double* HWY_RESTRICT out) {
  const Doubles d;
  const double *px = points[0], *py = points[1], *pz = points[2];
  for (int k = 0, stride = points.stride(); k < stride; k += kDoubleLanes) {
    const auto x = hn::Load(d, px + k), y = hn::Load(d, py + k), z = hn::Load(d, pz + k);
    const auto lit = hn::MulAdd(x, hn::Set(d, s[0]),
                                hn::MulAdd(y, hn::Set(d, s[1]), hn::Mul(z, hn::Set(d, s[2]))));
    const auto seen = hn::MulAdd(x, hn::Set(d, o[0]),
                                 hn::MulAdd(y, hn::Set(d, o[1]), hn::Mul(z, hn::Set(d, o[2]))));
    hn::Store(hn::Mul(hn::Max(lit, hn::Zero(d)), hn::Max(seen, hn::Zero(d))), d, out + k);
  }
}

void weigh(const BasicColumns<float>& points, const double* s, const double* o, double* out) {
  const Floats f;
  const float* columns = points[0];
  const int stride = points.stride();
  hn::Vec<Floats> sum[4], star[3], observer[3];
  for (auto& value : sum) value = hn::Zero(f);
  for (int i = 0; i < 3; ++i) {
    star[i] = hn::Set(f, static_cast<float>(s[i]));
    observer[i] = hn::Set(f, static_cast<float>(o[i]));
  }
  for (int k = 0; k < stride; k += kFloatLanes) {
    const auto load = [&](int column)
                          HWY_ATTR { return hn::Load(f, columns + column * stride + k); };
    const auto cosine = [&](const hn::Vec<Floats>* v) HWY_ATTR {
      return hn::Max(hn::MulAdd(load(0), v[0], hn::MulAdd(load(1), v[1], hn::Mul(load(2), v[2]))),
                     hn::Zero(f));
    };
    const auto weight = hn::Mul(cosine(star), cosine(observer));
    sum[0] = hn::Add(sum[0], weight);
#pragma GCC unroll 3
    for (int c = 1; c < 4; ++c) sum[c] = hn::MulAdd(weight, load(2 + c), sum[c]);
  }
#pragma GCC unroll 4
  for (int c = 0; c < 4; ++c) out[c] = hn::GetLane(hn::SumOfLanes(f, sum[c]));
}

HWY_INLINE void store_as_doubles(hn::Vec<Floats> values, double* out) {
  const Doubles d;
#if HWY_TARGET == HWY_SCALAR
  hn::Store(hn::PromoteTo(d, values), d, out);
#else
  const hn::Half<Floats> half;
  hn::Store(hn::PromoteTo(d, hn::LowerHalf(half, values)), d, out);
  hn::Store(hn::PromoteTo(d, hn::UpperHalf(half, values)), d, out + kDoubleLanes);
#endif
}

// r·s = cos(lat) (s_x cos(lon) + s_y sin(lon) + s_z tan(lat)). The part that depends on longitude
// is kept for a whole sector, and cos(lat) is in the weights. kOrder = 0 reads the rule's order.
template <int kOrder>
HWY_INLINE void integrate_with(const BasicColumns<float>& directions, const PixelQuadrature& rule,
                               Columns& out) {
  constexpr int kMostNodes = kOrder ? kOrder : 32;
  const Floats f;
  const int order = kOrder ? kOrder : rule.order;
  const int sectors = static_cast<int>(rule.cos_lon.size()) / order;
  const int rings = static_cast<int>(rule.tan_lat.size()) / order;
  const int stride = out.stride();
  const float* tan_lat = rule.tan_lat.data();
  const float* lat_weight = rule.lat_weight.data();
  const auto zero = hn::Zero(f);
  for (int sector = 0; sector < sectors; ++sector) {
    double* const first_column = out[sector * rings];
    for (int k = 0; k < stride; k += kFloatLanes) {
      const auto load = [&](int column) HWY_ATTR { return hn::Load(f, directions[column] + k); };
      hn::Vec<Floats> lit[kMostNodes], seen[kMostNodes], lit_z[kMostNodes];
#pragma GCC unroll 4
      for (int a = 0; a < order; ++a) {
        const auto c = hn::Set(f, rule.cos_lon[sector * order + a]);
        const auto s = hn::Set(f, rule.sin_lon[sector * order + a]);
        const auto weight = hn::Set(f, rule.lon_weight[sector * order + a]);
        lit[a] = hn::Mul(weight, hn::MulAdd(load(0), c, hn::Mul(load(1), s)));
        lit_z[a] = hn::Mul(weight, load(2));
        seen[a] = hn::MulAdd(load(3), c, hn::Mul(load(4), s));
      }
      const auto seen_z = load(5);
      for (int ring = 0; ring < rings; ++ring) {
        auto sum = zero;
#pragma GCC unroll 4
        for (int b = 0; b < order; ++b) {
          const auto t = hn::Set(f, tan_lat[ring * order + b]);
          auto along = zero;
#pragma GCC unroll 4
          for (int a = 0; a < order; ++a) {
            along = hn::MulAdd(hn::Max(hn::MulAdd(lit_z[a], t, lit[a]), zero),
                               hn::Max(hn::MulAdd(seen_z, t, seen[a]), zero), along);
          }
          sum = hn::MulAdd(along, hn::Set(f, lat_weight[ring * order + b]), sum);
        }
        store_as_doubles(sum, first_column + ring * stride + k);
      }
    }
  }
}

void integrate(const BasicColumns<float>& directions, const PixelQuadrature& rule, Columns& out) {
  if (rule.order == 3) {
    integrate_with<3>(directions, rule, out);
  } else {
    integrate_with<0>(directions, rule, out);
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
HWY_EXPORT(kernel);
HWY_EXPORT(weigh);
HWY_EXPORT(integrate);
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

void kernel_at_points(const Columns& points, const std::array<double, 3>& s,
                      const std::array<double, 3>& o, double* out) {
  HWY_DYNAMIC_DISPATCH(kernel)(points, s.data(), o.data(), out);
}

std::array<double, 4> weigh_covers(const BasicColumns<float>& points,
                                   const std::array<double, 3>& s, const std::array<double, 3>& o) {
  std::array<double, 4> sums{};
  HWY_DYNAMIC_DISPATCH(weigh)(points, s.data(), o.data(), sums.data());
  return sums;
}

void integrate_kernel(const BasicColumns<float>& directions, const PixelQuadrature& rule,
                      Columns& out) {
  const int pixels = static_cast<int>(rule.cos_lon.size() * rule.tan_lat.size());
  out.reshape(directions.rows(), pixels / (rule.order * rule.order));
  HWY_DYNAMIC_DISPATCH(integrate)(directions, rule, out);
}

std::string vector_instructions() { return HWY_DYNAMIC_DISPATCH(name)(); }

void use_portable_kernels(bool portable) {
  hwy::SetSupportedTargetsForTest(portable ? HWY_STATIC_TARGET : 0);
}

}  // namespace palemap
#endif
