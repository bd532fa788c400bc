#include "palemap/core/infra/log_sums.h"

#include <cmath>
#include <cstddef>

#include "palemap/core/infra/vector_targets.h"

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "palemap/core/infra/log_sums.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// After foreach_target.h, so that it too is compiled for each.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace palemap::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// Avoids subnormal numbers, which are slow.
constexpr float kLowestLog = -40;

template <class Tag>
HWY_INLINE void sum_rows(Tag d, const LinearLogs& logs, int first, float* odds, float* log_sums) {
  const std::ptrdiff_t rows = logs.rows;
  auto highest = hn::Set(d, -INFINITY);
  for (int n = 0; n < logs.columns; ++n) {
    auto x = hn::Set(d, logs.offset[n]);
    for (int t = 0; t < logs.terms; ++t) {
      x = hn::MulAdd(hn::LoadU(d, logs.left + t * rows + first),
                     hn::Set(d, logs.right[n * logs.terms + t]), x);
    }
    hn::StoreU(x, d, odds + n * rows + first);
    highest = hn::Max(highest, x);
  }
  auto sum = hn::Zero(d);
  for (int n = 0; n < logs.columns; ++n) {
    float* place = odds + n * rows + first;
    const auto value =
        hn::Exp(d, hn::Max(hn::Sub(hn::LoadU(d, place), highest), hn::Set(d, kLowestLog)));
    hn::StoreU(value, d, place);
    sum = hn::Add(sum, value);
  }
  hn::StoreU(hn::Add(highest, hn::Log(d, sum)), d, log_sums + first);
}

}  // namespace

void sum_all_rows(const LinearLogs& logs, float* odds, float* log_sums) {
  const hn::ScalableTag<float> wide;
  const int lanes = static_cast<int>(hn::Lanes(wide));
  int row = 0;
  for (; row + lanes <= logs.rows; row += lanes) sum_rows(wide, logs, row, odds, log_sums);
  for (; row < logs.rows; ++row) sum_rows(hn::CappedTag<float, 1>(), logs, row, odds, log_sums);
}

}  // namespace palemap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace palemap {

HWY_EXPORT(sum_all_rows);

void log_sum_exp(const LinearLogs& logs, float* odds, float* log_sums) {
  HWY_DYNAMIC_DISPATCH(sum_all_rows)(logs, odds, log_sums);
}

}  // namespace palemap
#endif
