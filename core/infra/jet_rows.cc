#include "palemap/core/infra/jet_rows.h"

#include <bit>

#include "palemap/core/infra/vector_targets.h"

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "palemap/core/infra/jet_rows.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace palemap::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

// Whether each Jet has whole rows is fixed at compile time, which keeps branches out of the loops.
template <bool kWhole, class Tag>
HWY_INLINE auto element(Tag d, const double* row, int k) {
  return kWhole ? hn::LoadU(d, row + k) : hn::Set(d, *row);
}

struct Row {
  const double *a, *b;               // The values.
  const double *of_a, *of_b, *of_c;  // The derivatives, or null.
};

template <bool kA, bool kB, bool kC, class Tag>
HWY_INLINE int fill(Tag d, const Row& row, int k, int size, double* out) {
  constexpr int kStep = hn::MaxLanes(Tag());
  for (; k + kStep <= size; k += kStep) {
    auto sum = row.of_c ? element<kC>(d, row.of_c, k) : hn::Zero(d);
    if (row.of_a) sum = hn::MulAdd(element<kA>(d, row.of_a, k), element<kB>(d, row.b, k), sum);
    if (row.of_b) sum = hn::MulAdd(element<kA>(d, row.a, k), element<kB>(d, row.of_b, k), sum);
    hn::StoreU(sum, d, out + k);
  }
  return k;
}

template <bool kA, bool kB, bool kC>
HWY_INLINE void fill_row(const Row& row, int size, double* out) {
  const int done = fill<kA, kB, kC>(hn::ScalableTag<double>(), row, 0, size, out);
  fill<kA, kB, kC>(hn::CappedTag<double, 1>(), row, done, size, out);
}

template <bool kA, bool kB, bool kC>
void fill_rows(const JetRows& a, const JetRows& b, const JetRows& c, int size, double* out) {
  const double *of_a = a.rows, *of_b = b.rows, *of_c = c.rows;
  fill_row<kA, kB, kC>({of_a, of_b, of_a, nullptr, of_c}, size, out);
  for (std::size_t word = 0; word < a.parameters.size(); ++word) {
    const auto in_a = a.parameters[word], in_b = b.parameters[word], in_c = c.parameters[word];
    for (auto bits = in_a | in_b | in_c; bits != 0; bits &= bits - 1) {
      const auto bit = bits & -bits;
      const Row row{a.rows, b.rows, in_a& bit ? of_a += a.size : nullptr,
                    in_b& bit ? of_b += b.size : nullptr, in_c& bit ? of_c += c.size : nullptr};
      fill_row<kA, kB, kC>(row, size, out += size);
    }
  }
}

template <bool kC>
HWY_INLINE void by_factors(const JetRows& a, const JetRows& b, const JetRows& c, int size,
                           double* out) {
  if (a.size > 1 && b.size > 1) return fill_rows<true, true, kC>(a, b, c, size, out);
  if (a.size > 1) return fill_rows<true, false, kC>(a, b, c, size, out);
  if (b.size > 1) return fill_rows<true, false, kC>(b, a, c, size, out);
  fill_rows<false, false, kC>(a, b, c, size, out);
}

}  // namespace

void multiply_rows(const JetRows& a, const JetRows& b, const JetRows& c, int size, double* out) {
  c.size > 1 ? by_factors<true>(a, b, c, size, out) : by_factors<false>(a, b, c, size, out);
}

}  // namespace palemap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace palemap {

HWY_EXPORT(multiply_rows);

void multiply_add(const JetRows& a, const JetRows& b, const JetRows& c, int size, double* out) {
  HWY_DYNAMIC_DISPATCH(multiply_rows)(a, b, c, size, out);
}

int count_of(const ParameterBits& parameters) {
  int count = 0;
  for (const std::uint64_t bits : parameters) count += bits == 0 ? 0 : std::popcount(bits);
  return count;
}

}  // namespace palemap
#endif
