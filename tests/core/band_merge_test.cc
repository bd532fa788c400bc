#include "palemap/core/folding/band_merge.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "palemap/core/folding/albedo.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

using testing::ElementsAre;
using testing::IsNan;

Target counts_target() {
  Target target = simulated_target({});
  target.flux_unit = FluxUnit::kCounts;
  for (Band& band : target.bands) band = {band.name, {}, {}, 1e9, 0.01};
  return target;
}

Exposure one_band(std::size_t band, double flux, double seconds = 100) {
  Exposure row{.time = Simulation().epoch + 3.3,
               .exposure_s = seconds,
               .flux = std::vector<double>(4, NAN),
               .error = std::vector<double>(4, NAN)};
  row.flux[band] = flux;
  row.error[band] = 2;
  return row;
}

TEST(BandMerge, OnlyASecondValueForABandConflictsAndItChangesNothing) {
  const Target target = counts_target();
  Exposure exposure = one_band(0, 5);
  EXPECT_EQ(merge_bands(target, one_band(2, 7), exposure).outcome, BandMerge::kAdded);
  EXPECT_EQ(merge_bands(target, one_band(0, 5), exposure).outcome, BandMerge::kDuplicate);
  const Exposure rounded = one_band(2, std::nextafter(7, 8));
  EXPECT_EQ(merge_bands(target, rounded, exposure).outcome, BandMerge::kDuplicate);

  Exposure row = one_band(1, 6);
  row.flux[2] = 7 + 1e-10;
  row.error[2] = 2;
  const BandMerge merge = merge_bands(target, row, exposure);
  EXPECT_EQ(merge.outcome, BandMerge::kConflict);
  EXPECT_EQ(merge.column, "b645");
  EXPECT_EQ(merge_bands(target, one_band(0, 5, 200), exposure).column, "exposure_s");
  EXPECT_THAT(exposure.flux, ElementsAre(5, IsNan(), 7, IsNan()));
  EXPECT_TRUE(exposure.band_exposure_s.empty());
}

TEST(BandMerge, OneInstantHasOneGeometry) {
  Exposure exposure = one_band(0, 5);
  Exposure row = one_band(1, 6);
  exposure.sub_points = {1, 2, 3, 4};
  row.sub_points = {1, 2, 3, 5};
  EXPECT_EQ(merge_bands(counts_target(), row, exposure).column, "sub_stellar_lon_deg");
}

TEST(BandMerge, EachBandKeepsItsOwnLengthInEveryOrderOfArrival) {
  const Target target = counts_target();
  const std::vector<Exposure> rows = {one_band(0, 5, 100), one_band(1, 6, 300), one_band(2, 7, 100),
                                      one_band(3, 8, 50)};
  std::vector<int> order = {0, 1, 2, 3};
  do {
    Exposure exposure = rows[order[0]];
    Cell cell;
    fold(target, exposure, cell);
    for (int k = 1; k < 4; ++k) {
      const Exposure before = exposure;
      ASSERT_EQ(merge_bands(target, rows[order[k]], exposure).outcome, BandMerge::kAdded);
      check_exposure(target, exposure);
      fold_added_bands(target, before, exposure, cell);
    }
    EXPECT_THAT(exposure.band_exposure_s, ElementsAre(100, 300, 100, 50));
    EXPECT_EQ(exposure.exposure_s, 300);
    Cell at_once;
    fold(target, exposure, at_once);
    EXPECT_EQ(cell.exposures, 1U);
    EXPECT_EQ(cell.bands, at_once.bands);
    EXPECT_NEAR(cell.days, at_once.days, 1e-14 * at_once.days);
    for (std::size_t band = 0; band < 4; ++band) {
      EXPECT_EQ(ApparentAlbedos(target, exposure)[band]->value,
                ApparentAlbedos(target, rows[band])[band]->value);
    }
  } while (std::next_permutation(order.begin(), order.end()));
}

TEST(BandMerge, LengthsThatDoNotFitTheBandsAreRefused) {
  for (const auto& lengths :
       std::vector<std::vector<double>>{{100}, {NAN, 1, 1, 1}, {0, 1, 1, 1}, {101, 1, 1, 1}}) {
    Exposure exposure = one_band(0, 5);
    exposure.band_exposure_s = lengths;
    EXPECT_THROW(check_exposure(counts_target(), exposure), InvalidInput);
  }
}

TEST(BandMerge, ATimeIsFoundAgainAfterItsLastDigitHasChanged) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> dates(2.4e6, 2.5e6);
  int across_an_edge = 0;
  for (int trial = 0; trial < 10000; ++trial) {
    const double time = dates(random);
    const double rounded = std::nextafter(time, trial % 2 == 0 ? 0 : 3e6);
    EXPECT_TRUE(same_instant(time, rounded));
    EXPECT_FALSE(same_instant(time, time + 1.1e-3 / 86400));
    if (time_ms(time) == time_ms(rounded)) continue;
    ++across_an_edge;
    EXPECT_EQ(neighbouring_ms(rounded), time_ms(time));
  }
  EXPECT_GT(across_an_edge, 100);
}

}  // namespace
}  // namespace palemap
