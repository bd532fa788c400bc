#pragma once

#include <array>
#include <cstdint>

// The inner loop of a Jet's arithmetic, on the processor's widest vectors.
namespace palemap {

using ParameterBits = std::array<std::uint64_t, 2>;

// A row of values, and then one of derivatives for each bit that is set.
struct JetRows {
  const double* rows = nullptr;
  int size = 1;  // Of a row. A single number goes with every element.
  ParameterBits parameters{};
};

// out = a · b + c, with a row of `size` for each parameter of the three. `out` may be c's own rows.
void multiply_add(const JetRows& a, const JetRows& b, const JetRows& c, int size, double* out);

int count_of(const ParameterBits& parameters);

}  // namespace palemap
