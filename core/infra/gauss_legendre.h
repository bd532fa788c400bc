#pragma once

#include <vector>

namespace palemap {

struct QuadratureNode {
  double x = 0;
  double weight = 0;
};

// The rule on [0, 1] that is exact for polynomials of degree below 2 · order.
std::vector<QuadratureNode> gauss_legendre(int order);

}  // namespace palemap
