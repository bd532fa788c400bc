#include "palemap/core/forward/lambert_kernels.h"

#include "palemap/core/infra/vector_targets.h"

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "palemap/core/forward/lambert_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace palemap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::ScalableTag<double>;
using Floats = hn::ScalableTag<float>;
constexpr int kDoubleLanes = hn::MaxLanes(Doubles());
constexpr int kFloatLanes = hn::MaxLanes(Floats());

// sum + max(0, μ₀) max(0, μ): lambert() of reflection.h, in each lane.
template <class Lanes, class Vector>
HWY_INLINE Vector add_lambert(Lanes lanes, Vector lit, Vector seen, Vector sum) {
  return hn::MulAdd(hn::Max(lit, hn::Zero(lanes)), hn::Max(seen, hn::Zero(lanes)), sum);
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
    hn::Store(add_lambert(d, lit, seen, hn::Zero(d)), d, out + k);
  }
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
            along = add_lambert(f, hn::MulAdd(lit_z[a], t, lit[a]), hn::MulAdd(seen_z, t, seen[a]),
                                along);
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

}  // namespace palemap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace palemap {

HWY_EXPORT(kernel);
HWY_EXPORT(integrate);

void kernel_at_points(const Columns& points, const std::array<double, 3>& s,
                      const std::array<double, 3>& o, double* out) {
  HWY_DYNAMIC_DISPATCH(kernel)(points, s.data(), o.data(), out);
}

void integrate_kernel(const BasicColumns<float>& directions, const PixelQuadrature& rule,
                      Columns& out) {
  const int pixels = static_cast<int>(rule.cos_lon.size() * rule.tan_lat.size());
  out.reshape(directions.rows(), pixels / (rule.order * rule.order));
  HWY_DYNAMIC_DISPATCH(integrate)(directions, rule, out);
}

}  // namespace palemap
#endif
