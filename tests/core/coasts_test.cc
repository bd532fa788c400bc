#include "palemap/core/surfaces/coasts.h"

#include <gtest/gtest.h>

#include "palemap/core/forward/harmonics.h"
#include "palemap/core/geometry/healpix.h"

namespace palemap {
namespace {

constexpr int kNside = 4, kHarmonics = harmonic_count(4);

// Land where z > 0, whose harmonics follow from the integrals of Legendre's polynomials over 0–1.
// Each is measured to a tenth of its prior's width.
LandHarmonics northern_continent() {
  constexpr double kPrior = 0.5, kShrinking = 1 / 1.01;
  LandHarmonics land{
      Eigen::VectorXd::Zero(kHarmonics),
      Eigen::MatrixXd::Identity(kHarmonics, kHarmonics) * kPrior * kPrior * (1 - kShrinking),
      Eigen::VectorXd::Constant(kHarmonics, kPrior),
      Eigen::VectorXd::Zero(kHarmonics),
      0.5,
      0.02};
  land.mean[harmonic_index(1, 0)] = kShrinking * std::sqrt(3 * kPi) / 2;
  land.mean[harmonic_index(3, 0)] = -kShrinking * std::sqrt(7 * kPi) / 8;
  return land;
}

TEST(Coasts, AHemisphereOfLandComesBackWithASharpEdge) {
  const Coasts coasts = sample_coasts(northern_continent(), {.nside = kNside, .iterations = 160});
  EXPECT_TRUE(coasts.converged()) << coasts.r_hat;
  const SurfaceMap grid = healpix_map(kNside);
  for (std::size_t p = 0; p < grid.lat_deg.size(); ++p) {
    const double lat = grid.lat_deg[p];
    if (std::abs(lat) > 15) {
      EXPECT_NEAR(coasts.land.value[p], lat > 0 ? 1 : 0, 0.15) << lat;
    } else if (std::abs(lat) < 1) {
      EXPECT_GT(coasts.land.error[p], 0.2);
    }
  }
}

TEST(Coasts, ChainsThatAreTooShortFailTheCheckOnAnyNumberOfThreads) {
  const Coasts one = sample_coasts(northern_continent(), {.nside = kNside, .iterations = 6});
  EXPECT_FALSE(one.converged());
  const Coasts two =
      sample_coasts(northern_continent(), {.nside = kNside, .threads = 2, .iterations = 6});
  EXPECT_EQ(one.land.value, two.land.value);
}

}  // namespace
}  // namespace palemap
