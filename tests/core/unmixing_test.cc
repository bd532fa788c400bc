#include "palemap/core/unmixing/unmixing.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "flat_exposures.h"

namespace palemap {
namespace {

std::vector<BandSums> spectrum(const std::vector<double>& albedos,
                               const std::vector<double>& errors) {
  std::vector<BandSums> bands;
  for (std::size_t b = 0; b < albedos.size(); ++b) {
    bands.push_back({1, std::pow(errors[b], -2), albedos[b] * std::pow(errors[b], -2)});
  }
  return bands;
}

TEST(Unmixing, RecoversAnyMixtureOfTheSurfaces) {
  const std::vector<Surface> surfaces = albedo_target().surfaces;
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-0.5, 1);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<double> areas(4), albedos(4);
    for (int k = 0; k < 4; ++k) {
      areas[k] = std::max(0.0, uniform(random));
      for (int b = 0; b < 4; ++b) albedos[b] += areas[k] * surfaces[k].albedo[b];
    }
    const Unmixed found = unmix(surfaces, spectrum(albedos, {0.01, 0.03, 0.02, 0.05}));
    for (int k = 0; k < 4; ++k) EXPECT_NEAR(found.areas[k], areas[k], 1e-6);
  }
}

TEST(Unmixing, ClipsAtZeroAndResamplesTheNoise) {
  const std::vector<Surface> surfaces{{"sea", Role::kOcean, {1, 0}},
                                      {"rock", Role::kLand, {0, 0.5}}};
  const Unmixed found = unmix(surfaces, spectrum({-0.2, 0.3}, {0.1, 0.01}), std::mt19937_64(1));
  EXPECT_EQ(found.areas[0], 0);
  EXPECT_NEAR(found.areas[1], 0.6, 1e-12);
  EXPECT_NEAR(found.land_scatter, 0.02, 0.005);
  EXPECT_TRUE(unmix(surfaces, {{1, 1, 1}, {}}).areas.empty());
}

TEST(Unmixing, IsRedoneOnlyForCellsThatChanged) {
  Target target = albedo_target();
  Stacks stacks = fold_all(target, {flat(2, 0.1, 0.1), flat(2.3, 0.2, 0.1), flat(20, 0.3, 0.1)});
  EpochUnmixer unmixer;
  unmixer.epochs(target, stacks, 1);
  EXPECT_EQ(unmixer.unmixed_last_time(), 3);
  const Exposure late = flat(3.3, 0.4, 0.1);
  fold(target, late, stacks[cell_key(target, late.time)]);
  const std::vector<Epoch> epochs = unmixer.epochs(target, stacks, 1);
  EXPECT_EQ(unmixer.unmixed_last_time(), 1);
  const std::vector<Epoch> fresh = EpochUnmixer().epochs(target, stacks, 1);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(epochs[i].areas, fresh[i].areas);
    EXPECT_EQ(epochs[i].land_error, fresh[i].land_error);
  }
  target.surfaces[0].albedo[0] = 0.2;
  unmixer.epochs(target, stacks, 1);
  EXPECT_EQ(unmixer.unmixed_last_time(), 3);
}

}  // namespace
}  // namespace palemap
