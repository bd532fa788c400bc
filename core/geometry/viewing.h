#pragma once

#include "palemap/core/exposure.h"
#include "palemap/core/geometry/sphere.h"
#include "palemap/core/target.h"

// The frames in which the star and the observer stand. docs/geometry.md draws the angles.
//
// In the orbit's frame, z is along the orbital angular momentum, s = (cos λ, sin λ, 0) with
// λ = ω + f − 90°, and o = (sin i, 0, cos i). In the planet's frame, z is the spin axis and x is
// longitude 0.
namespace palemap {

struct Directions {
  Vec3 to_star{};
  Vec3 to_observer{};
};

// The planet's axes at spin phase 0, in the orbit's frame.
struct SpinFrame {
  Vec3 x{1, 0, 0}, y{0, 1, 0}, n{0, 0, 1};
};

// `first_star` is s at the target's epoch, from which Θs counts.
SpinFrame spin_frame(const Vec3& first_star, const Axis& axis);

// The same axis, with longitude 0 under the star at the epoch.
SpinFrame frame_facing_star(const Vec3& first_star, const Axis& axis);

// From the orbit's frame to the planet's, at a spin phase given by its cosine and sine.
inline Vec3 in_planet_frame(const SpinFrame& frame, double cos_spin, double sin_spin,
                            const Vec3& v) {
  const double x = dot(v, frame.x), y = dot(v, frame.y);
  return {x * cos_spin + y * sin_spin, y * cos_spin - x * sin_spin, dot(v, frame.n)};
}

// The same for both directions, at a spin phase in turns.
Directions in_planet_frame(const SpinFrame& frame, double spin_phase, const Directions& directions);

Directions directions_of(const SubPoints& points);

// The angle between two spin axes.
double separation_deg(const Axis& a, const Axis& b);

}  // namespace palemap
