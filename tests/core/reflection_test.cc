#include "palemap/core/forward/reflection.h"

#include <gtest/gtest.h>

#include "palemap/core/infra/statistics.h"
#include "sphere_integral.h"

namespace palemap {
namespace {

TEST(Reflection, WaterFollowsFresnelHeadOnAtBrewstersAngleAndAtGrazing) {
  constexpr double kIndex = 1.34;
  EXPECT_NEAR(fresnel_reflectance(1), square((kIndex - 1) / (kIndex + 1)), 1e-12);
  const double brewster = std::atan(kIndex);
  EXPECT_NEAR(fresnel_reflectance(std::cos(brewster)), square(std::cos(2 * brewster)) / 2, 1e-12);
  EXPECT_NEAR(fresnel_reflectance(0), 1, 1e-12);
}

// A mirror ball scatters evenly, so its contrast is F (R / distance)² / 4 at every phase.
TEST(Reflection, ACalmSeaShinesLikeAMirrorBall) {
  for (const double phase_deg : {10.0, 60.0, 90.0, 140.0}) {
    const double sum = sphere_integral(phase_deg, [](const Cosines& c) { return glint(c, 0); });
    const double mirror = fresnel_reflectance(std::cos(radians(phase_deg) / 2)) / 4;
    EXPECT_NEAR(sum / kPi / mirror, 1, 0.005) << phase_deg;
  }
}

// At full phase the waves that reflect have the slope tan θ, where θ is the zenith angle.
TEST(Reflection, TheGlintIsAsWideAsCoxAndMunksSlopes) {
  const auto light = [](const Cosines& c) { return glint(c, 10) * c.star; };
  const auto slopes = [&](const Cosines& c) { return light(c) * (1 / square(c.star) - 1); };
  EXPECT_NEAR(sphere_integral(0, slopes) / sphere_integral(0, light), 0.0542, 1e-4);
}

TEST(Reflection, HenyeyAndGreensteinsFunctionHasMeanOneAndItsAsymmetry) {
  constexpr int kSteps = 20000;
  for (const double asymmetry : {-0.25, 0.75}) {
    double mean = 0, forward = 0;
    for (int step = 0; step < kSteps; ++step) {
      const double cos_phase = -1 + 2 * (step + 0.5) / kSteps;
      mean += henyey_greenstein(cos_phase, asymmetry) / kSteps;
      forward -= cos_phase * henyey_greenstein(cos_phase, asymmetry) / kSteps;
    }
    EXPECT_NEAR(mean, 1, 1e-4);
    EXPECT_NEAR(forward, asymmetry, 1e-4);
  }
}

TEST(Reflection, AirHasHansenAndTravissDepthAt443Nanometres) {
  EXPECT_NEAR(rayleigh_depth(0.443, 1.01325), 0.2361, 1e-4);
  EXPECT_NEAR(rayleigh_depth(0.443, 2.0265), 0.4722, 2e-4);
}

}  // namespace
}  // namespace palemap
