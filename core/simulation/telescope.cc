#include "palemap/core/simulation/telescope.h"

#include <array>

#include "palemap/core/forward/lambert.h"
#include "palemap/core/geometry/viewing.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// For the paper's stack of 14 exposures of 24/23 h, with a 1.1 m aperture at 5 pc.
constexpr double kStackSeconds = 14 * 86400.0 / 23;
// A planet of apparent albedo 1 and one Earth radius, at quadrature at 1 au.
constexpr std::array<double, kPaperBands> kWhitePlanetCounts{3887, 4299, 4307, 3485};
// The paper's table, from which its S/N follows. Its formula gives 2.5 to 2.7 times less.
constexpr std::array<double, kPaperBands> kExozodiCounts{12400, 9200, 7000, 4000};

constexpr double kSharpness = 0.0433;
constexpr double kDarkRatePerS = 0.001;
constexpr double kReadNoise = 2;

}  // namespace

std::vector<Band> paper_bands() {
  return {{"b469", 0.469, 0.1}, {"b555", 0.555, 0.1}, {"b645", 0.645, 0.1}, {"b859", 0.8585, 0.1}};
}

Counts expected_counts(const Simulation& simulation, int band) {
  static const double white_contrast =
      contrast_per_albedo({.orbit = {.semi_major_axis_au = 1}}, {{1, 0, 0}, {0, 0, 1}}, 1);
  const double stacks = simulation.exposure_s / kStackSeconds;
  const double reach = square(simulation.aperture_m / 1.1 * 5 / simulation.distance_pc);
  // A wider aperture collects more background, but from a smaller image: the two cancel.
  return {.star = kWhitePlanetCounts.at(band) / white_contrast * reach * stacks,
          .exozodi = kExozodiCounts.at(band) * stacks,
          .dark = kDarkRatePerS * simulation.exposure_s / kSharpness,
          .read = square(kReadNoise) / kSharpness};
}

}  // namespace palemap
