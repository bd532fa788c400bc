#include "palemap/core/forward/pixel_sum.h"

#include <gtest/gtest.h>

#include <random>

namespace palemap {
namespace {

constexpr int kPixels = 3001;  // No multiple of a vector's width.

Vec3 random_direction(std::mt19937_64& random) {
  std::normal_distribution<double> normal;
  return normalized({normal(random), normal(random), normal(random)});
}

CoveredSphere random_sphere(std::mt19937_64& random) {
  CoveredSphere sphere{{kPixels, 3}, {kPixels, kCoverCount}};
  std::uniform_real_distribution<float> uniform;
  for (int p = 0; p < kPixels; ++p) {
    const Vec3 point = random_direction(random);
    for (int i = 0; i < 3; ++i) sphere.points[i][p] = static_cast<float>(point[i]);
    sphere.covers[static_cast<int>(random() % kCloud)][p] = 1;
    sphere.covers[kCloud][p] = uniform(random);
  }
  return sphere;
}

// One pixel's light, from the laws one at a time.
double pixel_light(const CoveredSphere& sphere, int p, const Optics& optics, const Cosines& c) {
  const auto& [albedo, air] = optics.bands[0];
  const double clear = 1 - sphere.covers[kCloud][p];
  double light = air_kernel(air, c);
  for (int cover = 0; cover < kCoverCount; ++cover) {
    const KernelMixture law =
        cover == kCloud ? optics.cloud.at(c.phase) : optics.ground.at(c.phase);
    const double kernel = law.lambert * lambert(c) + law.lommel_seeliger * lommel_seeliger(c);
    const double area = sphere.covers[cover][p] * (cover == kCloud ? 1 : clear);
    light += area * transmission(air, c.star) * transmission(air, c.observer) * kernel *
             albedo[cover] / (1 - air.spherical_albedo * albedo[cover]);
  }
  return light + clear * sphere.covers[kSea][p] * std::exp(-air.depth * air_mass(c)) *
                     glint(c, optics.wind_m_per_s.value());
}

TEST(PixelSum, AgreesWithTheLawsPixelByPixel) {
  std::mt19937_64 random(3);
  const CoveredSphere sphere = random_sphere(random);
  for (int trial = 0; trial < 12; ++trial) {
    const Optics optics{{{{0.05, 0.2, 0.3, 0.8, 0.6}, rayleigh_air(0.1 * (trial % 3))}},
                        RegolithLaw(0.3),
                        CloudLaw(0.7),
                        1.0 + trial};
    const Directions view{random_direction(random), random_direction(random)};
    double light = 0, white = 0;
    for (int p = 0; p < kPixels; ++p) {
      const Vec3 point{sphere.points[0][p], sphere.points[1][p], sphere.points[2][p]};
      const Cosines c{dot(point, view.to_star), dot(point, view.to_observer),
                      dot(view.to_star, view.to_observer)};
      if (lambert(c) == 0) continue;
      light += pixel_light(sphere, p, optics, c);
      white += lambert(c);
    }
    double albedo = 0;
    sum_over_pixels(sphere, optics, view, {&albedo, 1});
    EXPECT_NEAR(albedo * white / light, 1, 1e-4) << trial;
  }
}

}  // namespace
}  // namespace palemap
