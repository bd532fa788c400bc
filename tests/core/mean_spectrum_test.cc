#include "palemap/core/unmixing/mean_spectrum.h"

#include <gtest/gtest.h>

#include "flat_exposures.h"

namespace palemap {
namespace {

// Two exposures of a planet of 70 % ocean and 30 % soil, `scale` times too bright.
Stacks stacks_of(const Target& target, double scale) {
  std::vector<Exposure> exposures{flat(2, 0, 1e-4), flat(40, 0, 2e-4)};
  for (Exposure& exposure : exposures) {
    for (int b = 0; b < 4; ++b) {
      exposure.flux[b] =
          scale * (0.7 * target.surfaces[0].albedo[b] + 0.3 * target.surfaces[2].albedo[b]);
    }
  }
  return fold_all(target, exposures);
}

TEST(MeanSpectrum, GivesBackTheMixture) {
  const Target target = albedo_target();
  const Stacks stacks = stacks_of(target, 1);
  const std::vector<double> areas = unmix(target.surfaces, mean_spectrum(stacks).bands).areas;
  EXPECT_NEAR(areas.at(0), 0.7, 1e-6);
  EXPECT_NEAR(areas.at(2), 0.3, 1e-6);
  EXPECT_TRUE(spectrum_warnings(target, stacks, 1).empty());
}

TEST(MeanSpectrum, TheAreasSumToTheSquaredRadius) {
  Target target = albedo_target();
  const Stacks stacks = stacks_of(target, 4);
  EXPECT_EQ(spectrum_warnings(target, stacks, 1).size(), 1U);
  target.flux_unit = FluxUnit::kContrast;
  target.planet.radius_earth.reset();
  EXPECT_NEAR(radius_from_areas(target, stacks).value_or(Radius{}).earths, 2, 1e-6);
  target.surfaces.clear();
  EXPECT_FALSE(radius_from_areas(target, stacks));
}

TEST(MeanSpectrum, LeavesOutACellThatLacksABand) {
  Exposure partial = flat(40, 0.5, 0.01);
  partial.flux[3] = NAN;
  const MeanSpectrum mean = mean_spectrum(fold_all(albedo_target(), {flat(2, 0.1, 0.01), partial}));
  for (const BandSums& band : mean.bands) EXPECT_NEAR(band.albedo / band.weight, 0.1, 1e-12);
}

}  // namespace
}  // namespace palemap
