#include "palemap/core/simulation/count_rates.h"

#include <gtest/gtest.h>

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/statistics.h"

// The expected rates are those of pyEDITH, the exposure time calculator of the Habitable Worlds
// Observatory (Alei et al.): github.com/eleonoraalei/pyEDITH, at commit bc04846, in
// tests/test_exposure_time_calculator.py.
namespace palemap {
namespace {

constexpr double kPerCm2Nm = 1e7;  // In photons / s / m² / µm.
constexpr double kZeroMagnitude = 13400 * kPerCm2Nm;
constexpr double kAperture = 7.87;

// Two channels of 100 nm, with 87.9 % of the aperture clear. The photometric aperture is (λ/D)².
Telescope pyedith_telescope() {
  return {.aperture_m = kAperture,
          .throughput = 0.879 * 0.3591,
          .coronagraph = {.photometric_radius = 1 / std::sqrt(kPi), .core_fraction = 0.2968371},
          .bands = {{"v", 0.5, 0.2}}};
}

TEST(CountRates, ThePlanetAndTheDustGivePyEdithsRates) {
  const Illumination light{.star = kZeroMagnitude * 0.00531128982,
                           .zodi = kZeroMagnitude * 3.52136205e-10 * 0.400639416,
                           .exozodi_at_1_au = kZeroMagnitude * 7.14904652e-9 * 0.616130923};
  const Counts counts = optical_counts(pyedith_telescope(), 0, light, 1);
  EXPECT_NEAR(1e-9 * counts.star / 0.64877874, 1, 1e-5);
  EXPECT_NEAR(counts.zodi / 0.0099697346, 1, 1e-5);
  EXPECT_NEAR(counts.exozodi / square(0.0278470593 * 18.1954765) / 1.2124248, 1, 1e-5);
}

// pyEDITH gives the leak for a pixel of 0.25 λ/D, and the aperture holds 16 of those.
TEST(CountRates, TheLeakedStarlightGivesPyEdithsRate) {
  Telescope telescope = pyedith_telescope();
  telescope.coronagraph.raw_contrast = 16 * 2.3272596e-14;
  const Counts counts = optical_counts(telescope, 0, {.star = kZeroMagnitude * 0.00531128982}, 1);
  EXPECT_NEAR(counts.speckle / 0.0008138479, 1, 1e-5);
}

TEST(CountRates, TheDetectorGivesPyEdithsRate) {
  Telescope telescope = pyedith_telescope();
  telescope.detector = {
      .pixels = 9.054697, .dark_current_per_s = 3e-5, .read_noise = 2, .frame_s = 1000};
  const Counts slow = optical_counts(telescope, 0, {}, 5000);
  telescope.detector = {.pixels = 9.054697, .clock_induced_charge = 1e-3, .frame_s = 13.79303};
  const Counts fast = optical_counts(telescope, 0, {}, 5000);
  EXPECT_NEAR((slow.background() + fast.background()) / 5000 / 0.037146898, 1, 1e-6);
}

// Its example is a star of 0.86 solar luminosities at 14.8 pc. It takes the flux from the star's
// magnitude, so a black body can agree only to a few per cent.
TEST(CountRates, ASunLikeStarIsAsBrightAsPyEdithsExample) {
  const Illumination light = illumination({.star_radius_sun = std::sqrt(0.86)}, 14.8, 0.5);
  EXPECT_NEAR(light.star / (12638.8367 * 0.00334326 * kPerCm2Nm), 1, 0.04);
}

// Its V = 0 is 10375 photons / s / cm² / nm. The model's is 4 % less, and its Sun 5 % too faint.
TEST(CountRates, TheDustHasItsMagnitude) {
  const Illumination light = illumination({.exozodis = 3}, 10, 0.55);
  EXPECT_NEAR(light.zodi / (10375 * kPerCm2Nm * std::pow(10, -0.4 * 23)), 0.91, 0.02);
  EXPECT_NEAR(light.exozodi_at_1_au / light.zodi, 3 * std::pow(10, 0.4), 1e-9);
}

TEST(CountRates, StarsFollowStefansLaw) {
  double power = 0;
  const StarSystem star{.star_temperature_k = 4000, .star_radius_sun = 0.7};
  for (int step = 0; step < 2000; ++step) {
    const double um = 0.1 * std::exp(0.004 * step), joules = 1.98644586e-19 / um;
    power += illumination(star, 1, um).star * joules * 0.004 * um;
  }
  EXPECT_NEAR(power / (5.670374e-8 * std::pow(4000, 4) * square(0.7 * 6.957e8 / 3.0856776e16)), 1,
              1e-4);
}

TEST(CountRates, AnAiryDiscHolds84PerCentAndSpecklesTheRawContrastOfAllTheLight) {
  EXPECT_NEAR(airy_fraction(1.2197), 0.8378, 1e-4);
  const Telescope telescope{.aperture_m = 2,
                            .coronagraph = {.photometric_radius = 1.2197, .raw_contrast = 1e-9},
                            .bands = {{"v", 0.5, 0.1}}};
  const Counts counts = optical_counts(telescope, 0, {.star = 1e9}, 10);
  EXPECT_NEAR(counts.star / (1e9 * kPi), 0.8378, 1e-4);
  EXPECT_NEAR(counts.speckle, kPi, 1e-9);
}

// Table 3 of the paper gives the dark and the read noise to two digits.
TEST(CountRates, ThePapersTelescopeHasThePapersCounts) {
  const Counts counts = tabulated_counts(paper_telescope(), 2, {}, 10, 86400.0 / 23);
  EXPECT_NEAR(14 * counts.exozodi, 7000, 1e-6);
  EXPECT_NEAR(14 * counts.dark, 1200, 50);
  EXPECT_NEAR(14 * counts.read, 1300, 50);
}

}  // namespace
}  // namespace palemap
