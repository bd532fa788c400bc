#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "palemap/core/infra/columns.h"

// The inner loops, compiled for several instruction sets; the best one that the processor has is
// chosen at run time. Every column is laid out as in Columns, and `stride` is its padded length.
namespace palemap {

using ColumnList = std::span<const double* const>;

// out[i + j · out_stride] = a[i] · b[j]
void dot_columns(ColumnList a, ColumnList b, int stride, double* out, int out_stride);

// The same for lists of one length whose products are symmetric, in about half the time.
void dot_columns_symmetric(ColumnList a, ColumnList b, int stride, double* out, int out_stride);

// out += Σ coefficient[j] · columns[j]
void add_columns(ColumnList columns, const double* coefficient, int stride, double* out);

// out = a ∘ b
void multiply_elements(const double* a, const double* b, int stride, double* out);

// (x, y) ← (x cos − y sin, x sin + y cos), element by element.
void rotate_elements(const double* cos, const double* sin, int stride, double* x, double* y);

// out = max(0, r·s) max(0, r·o) for the unit vectors r in the three columns of `points`.
void kernel_at_points(const Columns& points, const std::array<double, 3>& s,
                      const std::array<double, 3>& o, double* out);

// The sums of the kernel over points, times 1 and times each of three covers. `points` has the
// columns x, y, z and the covers.
std::array<double, 4> weigh_covers(const BasicColumns<float>& points,
                                   const std::array<double, 3>& s, const std::array<double, 3>& o);

// A product rule over a grid of sectors and rings, with `order` nodes each way in every pixel.
struct PixelQuadrature {
  int order = 0;
  std::vector<float> cos_lon, sin_lon, lon_weight;  // [sector · order + node]
  std::vector<float> tan_lat, lat_weight;           // [ring · order + node], with cos³(lat)
};

// Integrates the kernel over each pixel, for every row. `directions` has six columns: s, then o.
// Scaling a row's s scales its result. Single precision is far finer than the quadrature.
void integrate_kernel(const BasicColumns<float>& directions, const PixelQuadrature& rule,
                      Columns& out);

// The instruction set in use, and a switch to the portable one for tests and benchmarks. The
// switch must not race with a kernel.
std::string vector_instructions();
void use_portable_kernels(bool portable);

}  // namespace palemap
