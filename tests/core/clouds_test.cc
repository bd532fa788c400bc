#include "palemap/core/simulation/clouds.h"

#include <gtest/gtest.h>

#include <numeric>

#include "palemap/core/geometry/healpix.h"
#include "palemap/core/simulation/worlds.h"

namespace palemap {
namespace {

constexpr int kPixels = 12 * kWorldNside * kWorldNside;

TEST(Clouds, CoverWhatIsAskedAndEachPlaceAsOftenAsItsMeanSays) {
  constexpr int kSkies = 150;
  Clouds clouds({.cloud_cover = 0.4, .cloud_belts = 0.5, .cloud_decks = 0.7});
  std::vector<float> sky(kPixels);
  std::vector<double> seen(kPixels);
  for (int k = 0; k < kSkies; ++k) {
    clouds.advance_to(10.0 * k, sky.data());
    for (int p = 0; p < kPixels; ++p) seen[p] += sky[p] / kSkies;
  }
  EXPECT_NEAR(std::reduce(seen.begin(), seen.end()) / kPixels, 0.4, 0.02);
  const std::vector<double> mean = clouds.mean_cover();
  double squares = 0, binomial = 0;
  for (int p = 0; p < kPixels; ++p) {
    squares += std::pow(seen[p] - mean[p], 2);
    binomial += mean[p] * (1 - mean[p]) / kSkies;
  }
  EXPECT_NEAR(std::sqrt(squares / binomial), 1, 0.3);
}

TEST(Clouds, BeltsClearTheSubtropics) {
  const std::vector<double> mean = Clouds({.cloud_cover = 0.4, .cloud_belts = 0.5}).mean_cover();
  const auto at = [&](double lat) { return mean[healpix_pixel(kWorldNside, unit_vector(lat, 0))]; };
  EXPECT_GT(at(0), 3 * at(30));
  EXPECT_GT(at(-60), 3 * at(-30));
}

// Two Gaussians of correlation cos θ differ in sign with probability θ / π.
TEST(Clouds, WeatherIsForgottenInItsDays) {
  constexpr int kPatterns = 60;
  Clouds clouds({.cloud_cover = 0.5, .cloud_days = 4});
  std::vector<float> start(kPixels), later(kPixels);
  double halfway = 0, whole = 0;
  const auto changed = [&](double day) {
    clouds.advance_to(day, later.data());
    return std::inner_product(start.begin(), start.end(), later.begin(), 0.0, std::plus(),
                              std::not_equal_to()) /
           kPixels / kPatterns;
  };
  for (int k = 0; k < kPatterns; ++k) {
    clouds.advance_to(8.0 * k, start.data());
    halfway += changed(8.0 * k + 2);
    whole += changed(8.0 * k + 4);
  }
  EXPECT_NEAR(halfway, 0.25, 0.02);
  EXPECT_NEAR(whole, 0.5, 0.03);
}

}  // namespace
}  // namespace palemap
