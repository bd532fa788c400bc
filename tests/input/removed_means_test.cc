#include "palemap/clients/input/removed_means.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>

#include "palemap/clients/input/log_writer.h"
#include "samples.h"

namespace palemap::input {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr int kInVisit = 15;
using Fluxes = std::vector<double>;

double mean(const Fluxes& fluxes) { return std::reduce(fluxes.begin(), fluxes.end()) / kInVisit; }

double median(Fluxes fluxes) {
  std::ranges::sort(fluxes);
  return fluxes[kInVisit / 2];
}

// Visits ten days apart, with noise of 0.02, saved with five decimals. `reduce` gives a flux from
// its visit's number and fluxes.
template <typename Reduce>
std::vector<Exposure> visits(int count, int bands, double level, std::mt19937& random,
                             Reduce reduce) {
  std::normal_distribution<double> noise(level, 0.02);
  std::vector<Exposure> exposures;
  for (int visit = 0; visit < count; ++visit) {
    std::vector<Fluxes> fluxes(bands, Fluxes(kInVisit));
    for (Fluxes& band : fluxes) std::ranges::generate(band, [&] { return noise(random); });
    for (int i = 0; i < kInVisit; ++i) {
      Exposure& exposure = exposures.emplace_back(Exposure{2461042 + 10 * visit + i / 24.0});
      for (const Fluxes& band : fluxes) {
        exposure.flux.push_back(std::round(1e5 * reduce(visit, band, band[i])) / 1e5);
        exposure.error.push_back(0.02);
      }
    }
  }
  std::ranges::shuffle(exposures, random);
  return exposures;
}

RemovedMeans judged(const std::vector<Exposure>& exposures, FluxUnit unit = FluxUnit::kContrast) {
  MeanWatch watch(unit);
  for (const Exposure& exposure : exposures) watch.add(exposure);
  return watch.judge().value_or(RemovedMeans{});
}

TEST(RemovedMeans, APlanetTooFaintToSeeIsNotTakenForOne) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 400; ++trial) {
    const auto as_is = [](int, const Fluxes&, double flux) { return flux; };
    EXPECT_EQ(judged(visits(1 + trial % 7, 1 + trial % 3, 0, random, as_is)).message, "");
  }
}

TEST(RemovedMeans, ASubtractedMeanOrMedianIsFoundInAnyNumberOfBands) {
  std::mt19937 random(2);
  for (const int bands : {1, 2, 6}) {
    for (const bool by_median : {false, true}) {
      const RemovedMeans found =
          judged(visits(4, bands, 0.3, random, [&](int, const Fluxes& all, double flux) {
            return flux - (by_median ? median(all) : mean(all));
          }));
      EXPECT_TRUE(found.is_certain);
      EXPECT_THAT(found.message, HasSubstr("taken off 4 of 4 visits"));
    }
  }
}

TEST(RemovedMeans, OneSuchVisitAmongManyIsNamed) {
  std::mt19937 random(3);
  const auto third = [](int visit, const Fluxes& all, double flux) {
    return visit == 2 ? flux - mean(all) : flux;
  };
  EXPECT_THAT(judged(visits(20, 2, 0.3, random, third)).message,
              AllOf(HasSubstr("from JD 2461062 to"), HasSubstr("add each visit's mean back")));
}

TEST(RemovedMeans, AMeanThatWasDividedOutIsRefusedUnlessFluxesAreRelative) {
  std::mt19937 random(4);
  const std::vector<Exposure> exposures = visits(
      3, 2, 0.3, random, [](int, const Fluxes& all, double flux) { return flux / mean(all); });
  EXPECT_EQ(judged(exposures, FluxUnit::kRelative).message, "");
  const LogWriter writer(target_from(kTargetText).target, LogWriter::Sources::kWritten);
  std::string text = writer.header();
  for (const Exposure& exposure : exposures) text += writer.row(exposure);
  EXPECT_THAT(read_log(text).error, AllOf(HasSubstr("divided out of 3"), HasSubstr("relative")));
}

TEST(RemovedMeans, ARoughLevelShowsInFluxesFarBelowZero) {
  std::mt19937 random(5);
  const RemovedMeans found = judged(visits(5, 1, 0, random, [](int, const Fluxes&, double flux) {
    return flux + std::copysign(0.2, flux);
  }));
  EXPECT_FALSE(found.is_certain);
  EXPECT_THAT(found.message, HasSubstr("taken off"));
}

}  // namespace
}  // namespace palemap::input
