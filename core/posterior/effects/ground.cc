// The fixed map: a field for each colour.

#include "palemap/core/posterior/effects/effects.h"

namespace palemap {
namespace {

// The covariance of the ground's colours is L D Lᵀ, so a field that is absent has one parameter.
void add(Scene& scene, Draws draws) {
  const Colour& amplitude = scene.scales.amplitude;
  for (int f = 0; f < scene.colours(); ++f) {
    JetColour colour(scene.colours());
    colour[f] = 1;
    for (int c = f + 1; c < scene.colours(); ++c) {
      colour[c] = draws.long_tailed(std::max(0.15, amplitude[c] / amplitude[f]));
    }
    scene.add_field(kGroundFields, scene.degree(),
                    draws.log_normal(amplitude[f], 1.2, {-0.15}) * colour);
  }
}

// The planet's mean albedo.
// NOLINTNEXTLINE(performance-unnecessary-value-param): Effect sets the signature.
void add_zonal(Scene& scene, Draws /*draws*/, Zonal /*zonal*/) {
  const double albedo = scene.data.mean_albedo * scene.data.grey.norm();
  for (int c = 0; c < scene.colours(); ++c) {
    scene.add_field("mean", 0, Jet(albedo) * Colour(Colour::Unit(scene.colours(), c)));
  }
}

}  // namespace

Effect ground_effect() { return {.name = "ground", .add = add, .add_zonal = add_zonal}; }

}  // namespace palemap
