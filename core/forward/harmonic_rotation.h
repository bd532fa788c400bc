#pragma once

#include <array>
#include <span>

#include "palemap/core/forward/harmonics.h"
#include "palemap/core/geometry/sphere.h"

namespace palemap {

inline constexpr int kHighestDegree = 12;

// Where a rotation takes the x axis and the z axis.
struct Rotation {
  Vec3 x{1, 0, 0};
  Vec3 z{0, 0, 1};
};

// Rotates many functions on the sphere at once, each by a rotation of its own. Not thread-safe.
//
// A rotation is Rz(a) Ry(b) Rz(c). Turning about z only changes the phase of each order, and
// Ry(b) = X Rz(b) X⁻¹ for the fixed quarter turn X that takes z to y.
class HarmonicRotation {
 public:
  // Each row of `in` is a function up to `degree`, which is at most kHighestDegree. Row i is
  // rotated by rotations[i mod their number] into the same row of `out`. Only the orders up to
  // `orders` are computed.
  void apply(std::span<const Rotation> rotations, const Columns& in, int degree, int orders,
             Columns& out);

 private:
  void turn_about_z(int angle, int degree, int orders, Columns& functions);

  Columns angles_;  // The cosine and sine of c, b and a.
  Columns multiple_;
  Columns between_;
};

// The derivative of such a rotation. Sets `out` to what each row of `in` gains from a small turn,
// given as its axis times its angle in the three columns of `turns`. `in` needs one more order than
// `out`.
void turn_slightly(const Columns& turns, const Columns& in, int degree, int orders, Columns& out);

}  // namespace palemap
