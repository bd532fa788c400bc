#pragma once

#include <span>
#include <string>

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

// The instruction set in use, and a switch to the portable one for tests and benchmarks. The
// switch must not race with a kernel.
std::string vector_instructions();
void use_portable_kernels(bool portable);

}  // namespace palemap
