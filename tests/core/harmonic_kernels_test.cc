#include "palemap/core/forward/harmonic_kernels.h"

#include <gtest/gtest.h>

#include "palemap/core/forward/reflection.h"
#include "palemap/core/geometry/healpix.h"
#include "random_directions.h"

namespace palemap {
namespace {

constexpr int kDegree = 8;

// Σ K Y over the pixels, over the same sum of Lambert's kernel alone.
template <class Kernel>
std::vector<double> summed(const Directions& view, Kernel law) {
  static const Columns points = healpix_points(64);
  static const Columns harmonics = [] {
    Columns values;
    evaluate_harmonics(points, kDegree, values);
    return values;
  }();
  std::vector<double> sums(harmonic_count(kDegree));
  double total = 0;
  for (int p = 0; p < points.rows(); ++p) {
    const Vec3 r{points[0][p], points[1][p], points[2][p]};
    if (kernel(view, r) == 0) continue;
    total += kernel(view, r);
    const double value = law(Cosines{dot(r, view.to_star), dot(r, view.to_observer),
                                     dot(view.to_star, view.to_observer)});
    for (int h = 0; h < std::ssize(sums); ++h) sums[h] += value * harmonics[h][p];
  }
  for (double& sum : sums) sum /= total;
  return sums;
}

TEST(HarmonicKernels, MatchSumsOverTheSphereInAnyFrame) {
  for (int trial = 0; trial < 6; ++trial) {
    const Vec3 s = any_direction(), aside = normalized(cross(s, any_direction()));
    const double phase = radians(5 + 23 * trial);
    Directions view{s};
    for (int k = 0; k < 3; ++k)
      view.to_observer[k] = std::cos(phase) * s[k] + std::sin(phase) * aside[k];
    const SpinFrame frame = spin_frame(any_direction(), {uniform(0, 180), uniform(0, 360)});
    HarmonicRotation rotation;
    Columns found;
    HarmonicKernels({&view, 1}, kLawCount, kDegree).in_frame(frame, kDegree, rotation, found);

    const Directions turned{in_planet_frame(frame, 1, 0, s),
                            in_planet_frame(frame, 1, 0, view.to_observer)};
    const std::vector<double> diffuse =
        summed(turned, [](const Cosines& c) { return c.star * c.observer; });
    const std::vector<double> dust = summed(
        turned, [](const Cosines& c) { return c.star * c.observer / (c.star + c.observer); });
    const std::vector<double> sea =
        summed(turned, [](const Cosines& c) { return glint(c, kRoughWindMPerS); });
    for (int h = 0; h < harmonic_count(kDegree); ++h) {
      EXPECT_NEAR(found[h][kLambertLaw], diffuse[h], 5e-4);
      EXPECT_NEAR(found[h][kLimbLaw], dust[h] * diffuse[0] / dust[0] - diffuse[h], 2e-3);
      EXPECT_NEAR(found[h][kRoughGlintLaw], sea[h], 0.03 * sea[0]);
    }
    EXPECT_NEAR(found[0][kAirLaw], 0, 1e-6);
  }
}

}  // namespace
}  // namespace palemap
