#include "palemap/core/infra/gauss_legendre.h"

#include <cmath>
#include <numbers>

namespace palemap {

std::vector<QuadratureNode> gauss_legendre(int order) {
  const auto n = static_cast<unsigned>(order);
  const auto slope = [n](double x) {
    return n * (x * std::legendre(n, x) - std::legendre(n - 1, x)) / (x * x - 1);
  };
  std::vector<QuadratureNode> nodes;
  for (int k = 0; k < order; ++k) {
    double x = -std::cos(std::numbers::pi * (k + 0.75) / (order + 0.5));
    for (int newton = 0; newton < 6; ++newton) x -= std::legendre(n, x) / slope(x);
    nodes.push_back({(1 + x) / 2, 1 / ((1 - x * x) * slope(x) * slope(x))});
  }
  return nodes;
}

}  // namespace palemap
