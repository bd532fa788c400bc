#include "palemap/core/folding/albedo.h"

#include <gtest/gtest.h>

#include <cmath>

#include "flat_exposures.h"
#include "palemap/core/geometry/sphere.h"

namespace palemap {
namespace {

TEST(Folding, ContrastAndCountsGiveTheSameAlbedo) {
  Target target = simulated_target({});
  const double contrast = 0.3 * 2 / (3 * kPi) * std::pow(6378.1 / 1.495978707e8, 2);
  Exposure exposure = flat(3, contrast, contrast / 10);
  EXPECT_NEAR(ApparentAlbedos(target, exposure)[0].value().value, 0.3, 1e-9);
  target.flux_unit = FluxUnit::kCounts;
  target.bands[0].star_rate_per_s = 1e9;
  target.bands[0].background_rate_per_s = 2;
  exposure = flat(3, 100 * (1e9 * contrast + 2), NAN);
  exposure.exposure_s = 100;
  const Albedo albedo = ApparentAlbedos(target, exposure)[0].value();
  EXPECT_NEAR(albedo.value, 0.3, 1e-9);
  EXPECT_NEAR(albedo.error, 0.3 * std::sqrt(exposure.flux[0]) / (1e11 * contrast), 0.005);
}

TEST(Checks, RefuseAWrongUnitButNotOneWildValue) {
  const std::vector<Exposure> albedos{flat(1, 0.1, 0.1), flat(2, 1e9, 0.1), flat(3, -0.1, 0.1)};
  EXPECT_EQ(refused_field([&] { check_flux_scale(albedo_target(), albedos); }), "nothing");
  EXPECT_EQ(refused_field([&] { check_flux_scale(simulated_target({}), albedos); }), "flux_unit");
  EXPECT_EQ(refused_field([] { check_flux_scale(albedo_target(), {flat(1, 1e-10, 1e-11)}); }),
            "flux_unit");
}

}  // namespace
}  // namespace palemap
