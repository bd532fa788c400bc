#include "palemap/daemon/store/packed_estimate.h"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <random>

#include "palemap/daemon/store/store.h"

namespace palemap::daemon {
namespace {

v1::Estimate with_epochs(int count) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> area;
  v1::Estimate estimate;
  for (int k = 0; k < count; ++k) {
    auto& areas = *estimate.add_epochs()->mutable_areas();
    for (const char* name : {"ocean", "soil", "vegetation", "snow"}) areas[name] = area(random);
  }
  return estimate;
}

v1::Layer& land_of(v1::Estimate& estimate) {
  return (*estimate.mutable_posterior()->mutable_map()->mutable_layers())["land"];
}

TEST(PackedEstimates, ShareTheirEpochsWithTheBaseAndRefuseAnotherOrAFlippedBit) {
  const std::string base = pack_estimate(with_epochs(2000));
  const v1::Estimate later = with_epochs(2001);
  const std::string packed = pack_estimate(later, 17, base);
  EXPECT_LT(packed.size(), 200);
  EXPECT_EQ(base_of(packed), 17);
  EXPECT_EQ(unpack_estimate(packed, base).DebugString(), later.DebugString());
  EXPECT_THROW(unpack_estimate(packed, pack_estimate(with_epochs(1999))), StoreError);
  std::string flipped = packed;
  flipped.back() ^= 1;
  EXPECT_THROW(unpack_estimate(flipped, base), StoreError);
  EXPECT_THROW(unpack_estimate(packed.substr(0, 3), base), StoreError);
}

// Random bits include NaNs of every kind, infinities and subnormal numbers.
TEST(PackedEstimates, KeepEveryBitOfAnyListOfFloats) {
  std::mt19937 random(2);
  for (const int count : {0, 1, 2, 3, 5, 64, 3001}) {
    v1::Estimate estimate;
    v1::LightCurve& curve = *estimate.add_light_curves();
    for (int k = 0; k < count; ++k) {
      land_of(estimate).add_value(std::bit_cast<float>(static_cast<std::uint32_t>(random())));
      curve.add_albedo(k % 2 == 0 ? -0.0F : 0.0F);
    }
    const std::string bare = estimate.SerializeAsString();
    EXPECT_EQ(unpack_estimate(pack_estimate(estimate)).SerializeAsString(), bare) << count;
    EXPECT_EQ(unpack_estimate(pack_estimate(estimate, 1, bare), bare).SerializeAsString(), bare);
    EXPECT_EQ(unpack_estimate(bare).SerializeAsString(), bare) << "as format 1 stored it";
  }
}

TEST(PackedEstimates, HoldASmoothMapInUnderHalfItsBytes) {
  v1::Estimate estimate;
  for (int k = 0; k < 3072; ++k)
    land_of(estimate).add_value(static_cast<float>(0.3 + 0.1 * std::sin(k / 100.0)));
  EXPECT_LT(pack_estimate(estimate).size(), estimate.ByteSizeLong() / 2);
}

}  // namespace
}  // namespace palemap::daemon
