#include "palemap/core/infra/phase_table.h"

#include <algorithm>
#include <array>

#include "palemap/core/infra/vector_targets.h"

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "palemap/core/infra/phase_table.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace palemap::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr int kStep = hn::MaxLanes(Tag());

// With p = c + i s and a column x + i y, the four sums of c x, c y, s x and s y serve both p and
// its conjugate. They stay in registers.
template <int kColumns>
HWY_INLINE void add_columns(const double* tile, int rows, const double* x, int length,
                            Vector& forwards, Vector& backwards) {
  Vector cx[kColumns], cy[kColumns], sx[kColumns], sy[kColumns];
#pragma GCC unroll 8
  for (int j = 0; j < kColumns; ++j) cx[j] = cy[j] = sx[j] = sy[j] = hn::Zero(Tag());
  for (int row = 0; row < rows; ++row, tile += 2 * kDoubleVector) {
    const Vector c = hn::Load(Tag(), tile), s = hn::Load(Tag(), tile + kDoubleVector);
#pragma GCC unroll 8
    for (int j = 0; j < kColumns; ++j) {
      const Vector re = hn::Set(Tag(), x[2 * j * length + row]);
      const Vector im = hn::Set(Tag(), x[(2 * j + 1) * length + row]);
      cx[j] = hn::MulAdd(c, re, cx[j]);
      cy[j] = hn::MulAdd(c, im, cy[j]);
      sx[j] = hn::MulAdd(s, re, sx[j]);
      sy[j] = hn::MulAdd(s, im, sy[j]);
    }
  }
  const auto add_norm = [](Vector re, Vector im, Vector& sum)
                            HWY_ATTR { sum = hn::MulAdd(re, re, hn::MulAdd(im, im, sum)); };
#pragma GCC unroll 8
  for (int j = 0; j < kColumns; ++j) {
    add_norm(hn::Sub(cx[j], sy[j]), hn::Add(cy[j], sx[j]), forwards);
    add_norm(hn::Add(cx[j], sy[j]), hn::Sub(cy[j], sx[j]), backwards);
  }
}

}  // namespace

void powers_of_tile(const double* tile, int rows, ComplexView x, double* forwards,
                    double* backwards) {
  constexpr int kWide = kStep >= 8 ? 6 : 3;  // AVX-512 has twice the registers.
  const auto column = [&](int j) { return x.data + std::ptrdiff_t{2} * x.length * j; };
  for (int lane = 0; lane < kDoubleVector; lane += kStep) {
    Vector with = hn::Zero(Tag()), against = with;
    int j = 0;
    for (; j + kWide <= x.columns; j += kWide)
      add_columns<kWide>(tile + lane, rows, column(j), x.length, with, against);
    for (; j + 2 <= x.columns; j += 2)
      add_columns<2>(tile + lane, rows, column(j), x.length, with, against);
    if (j < x.columns) add_columns<1>(tile + lane, rows, column(j), x.length, with, against);
    hn::StoreU(with, Tag(), forwards + lane);
    hn::StoreU(against, Tag(), backwards + lane);
  }
}

}  // namespace palemap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace palemap {

HWY_EXPORT(powers_of_tile);

PhaseTable::PhaseTable(int rows, int trials)
    : trials_(trials), tiles_(2 * kDoubleVector * rows, padded_to_vector(trials) / kDoubleVector) {}

void PhaseTable::set(int row, int trial, Complex phase) {
  double* cosine = tiles_[trial / kDoubleVector] + 2 * kDoubleVector * row + trial % kDoubleVector;
  cosine[0] = phase.real();
  cosine[kDoubleVector] = phase.imag();
}

void PhaseTable::add_powers(ComplexView x, PhasedSums& sums) const {
  const int rows = tiles_.rows() / (2 * kDoubleVector);
  std::array<double, kDoubleVector> forwards{}, backwards{};
  for (int first = 0; first < trials_; first += kDoubleVector) {
    HWY_DYNAMIC_DISPATCH(powers_of_tile)
    (tiles_[first / kDoubleVector], rows, x, forwards.data(), backwards.data());
    for (int k = 0; k < std::min(kDoubleVector, trials_ - first); ++k) {
      sums.forwards[first + k] += forwards[k];
      sums.backwards[first + k] += backwards[k];
    }
  }
}

}  // namespace palemap
#endif
