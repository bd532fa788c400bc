#include "palemap/core/forward/air.h"

#include <cmath>

#include "palemap/core/infra/gauss_legendre.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// The kernel of one scattering, for a phase function of 1.
double scattered_once(double depth, const Cosines& c) {
  return -std::expm1(-depth * air_mass(c)) * lommel_seeliger(c) / 8;
}

double intercepted(double depth, double cosine) { return -std::expm1(-depth / cosine); }

}  // namespace

// The spherical albedo of a kernel is 4 ∫∫ K dμ₀ dμ, with K averaged over azimuth.
Air rayleigh_air(double depth) {
  constexpr double kThinnest = 1e-6;  // Below this, later scatterings are lost in rounding.
  Air air{.depth = depth, .spherical_albedo = depth};
  if (depth < kThinnest) return air;
  static const std::vector<QuadratureNode> nodes = gauss_legendre(24);
  double through = 0, caught = 0, once = 0;
  for (const auto& [mu, weight] : nodes) {
    through += 2 * weight * mu * transmission(air, mu);
    caught += 2 * weight * mu * intercepted(depth, mu);
    for (const auto& [mu0, weight0] : nodes) {
      const double mean_cos2 = square(mu * mu0) + (1 - square(mu)) * (1 - square(mu0)) / 2;
      once += 4 * weight * weight0 * 0.75 * (1 + mean_cos2) * scattered_once(depth, {mu0, mu});
    }
  }
  air.spherical_albedo = 1 - through;
  air.multiple = std::max(0.0, air.spherical_albedo - once) / square(caught);
  return air;
}

double transmission(const Air& air, double cosine) {
  const double direct = std::exp(-air.depth / cosine);
  return (2.0 / 3 + cosine + (2.0 / 3 - cosine) * direct) / (4.0 / 3 + air.depth);
}

double air_kernel(const Air& air, const Cosines& c) {
  if (lambert(c) == 0) return 0;
  const double later = air.multiple * lambert(c) * intercepted(air.depth, c.star) *
                       intercepted(air.depth, c.observer);
  return rayleigh_phase(c.phase) * scattered_once(air.depth, c) + later;
}

}  // namespace palemap
