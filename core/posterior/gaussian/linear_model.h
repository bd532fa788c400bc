#pragma once

#include <memory>
#include <vector>

#include "palemap/core/infra/complex_columns.h"

// For given parameters the model is linear and Gaussian, and the orders of the spin are
// independent. At order m, with z the spherical harmonics of some fields,
//     y = G z + noise,   z ~ N(0, 1),   G[colour, block; field, l] = Σ_kernel load · kernel.
namespace palemap {

using AlignedVector = std::vector<double, CacheAligned<double>>;

struct LinearData {
  Runs runs;            // size: the colours; run: the blocks, padded.
  ComplexColumns data;  // A column y for each order from 0: [colour · run + block].
};

// What a harmonic of one prior standard deviation gives at each block, through each kernel.
struct Basis {
  int degree = 0;
  std::vector<ComplexColumns> orders;  // Column (kernel · (degree + 1) + l), with a row a block.

  const double* column(int order, int kernel, int l) const {
    return orders[order][kernel * (degree + 1) + l];
  }
};

// A Gaussian field of the degrees from 1 to `degree`, or for 0 a single amplitude, and how it
// shows.
struct Field {
  int degree = 0;
  std::vector<int> kernels;  // Those of the basis through which it is seen.
  AlignedVector loads;       // For each of them: [colour · run + block].

  int first_degree(int order) const { return std::max(order, std::min(1, degree)); }
  int columns(int order) const { return std::max(0, degree + 1 - first_degree(order)); }
};

// How many harmonics the fields have at this order.
inline int unknowns_at(const std::vector<Field>& fields, int order) {
  int count = 0;
  for (const Field& field : fields) count += field.columns(order);
  return count;
}

// A model, or its derivative with respect to one parameter. A derivative has every field, and
// leaves out the basis, the kernels and the noise that do not change. It has no further kernel.
struct LinearModel {
  int lowest_order = 1;
  int highest_order = 0;
  std::shared_ptr<const Basis> basis;
  std::vector<Field> fields;
  std::vector<AlignedVector> noise;  // [order]: the covariance of the colours at each block.
};

}  // namespace palemap
