// The telescope: errors that are a little too small, and drifts between blocks.

#include "palemap/core/posterior/effects/effects.h"

namespace palemap {
namespace {

void add(Scene& scene, Draws draws) { scene.stated_variance = 1 + draws.log_normal(0.03, 1.5); }

// Speckles and the gain drift slowly, so they touch only order 0. Relative fluxes were divided by
// that order, and so say nothing about it.
void add_zonal(Scene& scene, Draws /*draws*/, Zonal zonal) {
  scene.stated_variance += 0.05 * exp(clamp(3.5 * zonal.sizes.normal(), -HUGE_VAL, 20));
  const Jet gain = 0.001 * exp(clamp(2 * zonal.sizes.normal(), -HUGE_VAL, 7));
  scene.scatter.push_back({covariance_of({gain * scene.data.mean}), [](int) { return Jet(1); }});
  if (scene.data.target.flux_unit == FluxUnit::kRelative) {
    scene.add_white_scatter(1e4 * scene.data.mean.squaredNorm());
  }
}

}  // namespace

Effect instrument_effect() { return {.name = "instrument", .add = add, .add_zonal = add_zonal}; }

}  // namespace palemap
