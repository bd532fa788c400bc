#include "palemap/core/forward/particles.h"

#include <gtest/gtest.h>

#include "sphere_integral.h"

namespace palemap {
namespace {

template <class Law>
double brightness(const Law& law, double phase_deg) {
  const KernelMixture mixture = law.at(std::cos(radians(phase_deg)));
  const auto kernel = [&](const Cosines& c) {
    return mixture.lambert * lambert(c) + mixture.lommel_seeliger * lommel_seeliger(c);
  };
  return sphere_integral(phase_deg, kernel, 40);
}

// (2 / π) ∫∫ K dΩ sin α dα
template <class Law>
double bond_albedo(const Law& law) {
  double sum = 0;
  for (int step = 0; step < 180; ++step) {
    sum += brightness(law, step + 0.5) * std::sin(radians(step + 0.5)) * radians(1);
  }
  return 2 / kPi * sum;
}

TEST(Particles, TheLommelSeeligerSphereHasItsClosedForm) {
  for (const double phase_deg : {0.0, 1.0, 45.0, 90.0, 150.0}) {
    const double sum = sphere_integral(phase_deg, lommel_seeliger);
    EXPECT_NEAR(lommel_seeliger_sum(std::cos(radians(phase_deg))) / sum, 1, 1e-3) << phase_deg;
  }
}

TEST(Particles, AWhiteSphereOfCloudOrDustLosesNoLight) {
  for (const double asymmetry : {0.0, 0.5, 0.85}) {
    EXPECT_NEAR(bond_albedo(CloudLaw(asymmetry)), 1, 0.005) << asymmetry;
  }
  for (const double share : {0.4, 1.0}) EXPECT_NEAR(bond_albedo(RegolithLaw(share)), 1, 0.005);
}

// A deep layer that scatters once has K = P μ₀ μ / (4 (μ₀ + μ)), and straight on
// P = (1 + g) / (1 − g)².
TEST(Particles, CloudsScatterForwardsAndBrightenTheCrescent) {
  EXPECT_NEAR(2 * CloudLaw(0.75).at(-1).lommel_seeliger, 1.75 / 0.0625 / 4, 1e-9);
  EXPECT_GT(brightness(CloudLaw(0.75), 150), 2 * brightness(CloudLaw(0), 150));
  EXPECT_LT(brightness(CloudLaw(0.75), 30), brightness(CloudLaw(0), 30));
}

TEST(Particles, DustLosesHalfOfItsSurgeAtTheSurgesWidth) {
  const RegolithLaw dust(1);
  const auto surge = [&](double cos_phase) {
    return dust.at(cos_phase).lommel_seeliger /
           henyey_greenstein(cos_phase, RegolithLaw::kAsymmetry);
  };
  EXPECT_NEAR(surge(1) / surge(-1), 2, 1e-9);
  EXPECT_NEAR(surge(std::cos(2 * std::atan(RegolithLaw::kSurgeWidth))) / surge(-1), 1.5, 1e-9);
}

}  // namespace
}  // namespace palemap
