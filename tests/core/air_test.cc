#include "palemap/core/forward/air.h"

#include <gtest/gtest.h>

#include <random>

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// The share of a beam that leaves the top of the air, by following photons through it.
double traced_albedo(double depth, double ground, double cos_star) {
  constexpr int kPhotons = 100000;
  std::mt19937_64 random(1);
  const auto uniform = [&] { return std::uniform_real_distribution(0.0, 1.0)(random); };
  int escaped = 0;
  for (int photon = 0; photon < kPhotons; ++photon) {
    double down = cos_star, level = 0;
    while ((level -= down * std::log(1 - uniform())) >= 0) {
      if (level > depth) {
        if (uniform() >= ground) break;
        level = depth;
        down = -std::sqrt(uniform());
        continue;
      }
      double turn = 2 * uniform() - 1;
      while (2 * uniform() > 1 + square(turn)) turn = 2 * uniform() - 1;
      const double across = std::sqrt(std::max(0.0, (1 - square(down)) * (1 - square(turn))));
      down = down * turn + across * std::cos(2 * kPi * uniform());
    }
    escaped += level < 0 ? 1 : 0;
  }
  return static_cast<double>(escaped) / kPhotons;
}

// The same from the formula of air.h: ∫ K dΩ / (π μ₀) over the observer's directions.
double modelled_albedo(double depth, double ground, double cos_star) {
  constexpr int kSteps = 100;
  const Air air = rayleigh_air(depth);
  double sum = 0;
  for (int i = 0; i < kSteps; ++i) {
    const double mu = (i + 0.5) / kSteps;
    const double across = std::sqrt((1 - square(mu)) * (1 - square(cos_star)));
    for (int j = 0; j < kSteps; ++j) {
      const Cosines c{cos_star, mu, mu * cos_star + across * std::cos(kPi * (j + 0.5) / kSteps)};
      sum += air_kernel(air, c) + transmission(air, cos_star) * transmission(air, mu) * lambert(c) *
                                      ground / (1 - air.spherical_albedo * ground);
    }
  }
  return 2 * sum / kSteps / kSteps / cos_star;
}

TEST(Air, ReflectsWhatTracedPhotonsDo) {
  for (const double depth : {0.05, 0.2, 0.5}) {
    for (const double ground : {0.0, 0.3, 1.0}) {
      for (const double cos_star : {0.3, 0.9}) {
        EXPECT_NEAR(
            modelled_albedo(depth, ground, cos_star) / traced_albedo(depth, ground, cos_star), 1,
            0.05)
            << depth << " " << ground << " " << cos_star;
      }
    }
  }
}

TEST(Air, ThinAirScattersOnceByRayleighsLaw) {
  constexpr double kDepth = 1e-4;
  for (const double cos_phase : {-0.4, 0.0, 0.9}) {
    const double expected = kDepth * 0.75 * (1 + square(cos_phase)) / 4;
    EXPECT_NEAR(air_kernel(rayleigh_air(kDepth), {0.5, 0.6, cos_phase}) / expected, 1, 2e-3);
  }
}

}  // namespace
}  // namespace palemap
