#include "palemap/core/folding/series_cache.h"

#include <gtest/gtest.h>

#include "flat_exposures.h"

namespace palemap {
namespace {

TEST(SeriesCache, ReadsOnlyThePhasesThatChangedAndGivesWhatAFreshOneDoes) {
  const Target target = albedo_target();
  std::vector<Exposure> exposures;
  exposures.reserve(101);
  for (int day = 0; day < 100; ++day) exposures.push_back(flat(day, 0.2 + 1e-3 * day, 0.01));
  int reads = 0;
  const ExposureReader counted = [&](double begin, double end, const auto& visit) {
    ++reads;
    reader_of(exposures)(begin, end, visit);
  };
  SeriesCache cache;
  EXPECT_EQ(
      cache.update(target, totals_by_phase(fold_all(target, exposures)), counted, {0.02}).size(),
      100);

  reads = 0;
  exposures.push_back(flat(40.5, 0.3, 0.01));
  std::erase_if(exposures, [&](const Exposure& e) { return e.time >= phase_start(target, 6); });
  const PhaseTotals totals = totals_by_phase(fold_all(target, exposures));
  const Series series = cache.update(target, totals, counted, {0.02, 2});
  EXPECT_EQ(reads, 1);
  EXPECT_EQ(series.size(), std::ssize(exposures));
  EXPECT_FLOAT_EQ(series.albedo[0], 0.1F);
  const Series fresh = series_of(target, totals, counted, {0.02, 2});
  EXPECT_EQ(series.albedo, fresh.albedo);
  EXPECT_EQ(series.days, fresh.days);
}

}  // namespace
}  // namespace palemap
