#pragma once

#include <span>
#include <vector>

#include "palemap/core/forward/harmonic_rotation.h"
#include "palemap/core/geometry/viewing.h"

// The kernels of reflection.h in spherical harmonics, ∫ K Y_lm dΩ / N(α), so that a map's
// coefficients times these give an apparent albedo.
namespace palemap {

enum Law {
  kLambertLaw,
  // The next two are changes of shape, whose integrals are zero. This one turns Lambert's kernel
  // into Lommel and Seeliger's, of the same integral.
  kLimbLaw,
  // The change for each unit of optical depth of air that dims the ground.
  kAirLaw,
  kCalmGlintLaw,
  kRoughGlintLaw,
  kLawCount
};

inline constexpr double kCalmWindMPerS = 3;
inline constexpr double kRoughWindMPerS = 13;

// The optical depth at which kAirLaw is exact: about that of Earth's air in blue light.
inline constexpr double kTypicalAirDepth = 0.15;

// The one air mass that would dim the whole disc as much as air of that depth does.
double mean_air_mass(double phase_angle);
double mean_air_mass_slope(double phase_angle);

// A small change of a view, as its kernels feel it: they turn, and their shapes change.
struct ViewChange {
  Vec3 turn{};  // The axis times the angle, in the view's frame.
  double phase_angle = 0;
};
ViewChange view_change(const Directions& view, const Directions& change);

// The kernels of a list of views. Their shapes depend on the phase angle alone and come from a
// table, so another frame costs only a rotation. Safe to share between threads.
class HarmonicKernels {
 public:
  // For the first `laws` laws, up to a degree of at most kHighestDegree. With `slopes`, it holds
  // the shapes' derivatives with respect to the phase angle instead.
  HarmonicKernels(std::span<const Directions> views, int laws, int degree, bool slopes = false);

  // Row (law · views + view) of `out` is that kernel in the frame with these axes, with the orders
  // up to `orders`.
  void in_frame(const SpinFrame& frame, int orders, HarmonicRotation& rotation, Columns& out) const;

  // The mean over the harmonics of degree l of one view's Lambert kernel times the other's. It is
  // the same in every frame.
  double lambert_product(const HarmonicKernels& other, int view, int l) const;

 private:
  int degree_;
  std::vector<Rotation> placings_;  // From the table's frame to that of the views.
  Columns shapes_;
};

}  // namespace palemap
