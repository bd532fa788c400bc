#include "palemap/core/simulation/count_rates.h"

#include "palemap/core/checks.h"
#include "palemap/core/forward/lambert.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr double kLightSpeedUmPerS = 2.99792458e14;
constexpr double kSecondRadiationConstantUmK = 14387.77;
constexpr double kSunRadiusAu = 695700 / 149597870.7;
constexpr double kArcsecondsPerRadian = 180 * 3600 / kPi;  // And so astronomical units in a parsec.

// The model's fluxes in V, in W / m² / µm: of magnitude 0, and of the Sun at 1 au.
constexpr double kZeroMagnitudeFlux = 3.6e-8;
constexpr double kSunFlux = 1860;

// Planck's law: 2πc / λ⁴ / (exp(hc / λkT) − 1) photons leave each µm² of the star.
double photons_at_1_au(const StarSystem& star, double wavelength_um) {
  const double exponent = kSecondRadiationConstantUmK / wavelength_um / star.star_temperature_k;
  const double per_um2 =
      2 * kPi * kLightSpeedUmPerS / square(square(wavelength_um)) / std::expm1(exponent);
  return 1e12 * per_um2 * square(star.star_radius_sun * kSunRadiusAu);
}

// The light of a square arcsecond of dust, over that of its star at 1 au.
double dust_over_star(double magnitude) {
  return kZeroMagnitudeFlux / kSunFlux * std::pow(10, -0.4 * magnitude);
}

double core_fraction(const Coronagraph& mask) {
  return mask.core_fraction.value_or(airy_fraction(mask.photometric_radius));
}

// Completes counts that hold the light of the star and of the sky.
Counts with_instrument(Counts counts, const Telescope& telescope, int band, double exposure_s) {
  const Detector& detector = telescope.detector;
  const double wavelength_um = telescope.bands[band].center_um;
  const double pixels =
      detector.pixels * square(wavelength_um / detector.pixels_at_um.value_or(wavelength_um));
  const double frames = std::max(1.0, exposure_s / detector.frame_s.value_or(exposure_s));
  // The raw contrast is a share of all the star's light, not of that in its core.
  counts.speckle =
      telescope.coronagraph.raw_contrast * counts.star / core_fraction(telescope.coronagraph);
  counts.dark = pixels * detector.dark_current_per_s * exposure_s;
  counts.read = pixels * square(detector.read_noise) * frames;
  counts.clock_induced = pixels * detector.clock_induced_charge * frames;
  return counts;
}

}  // namespace

void check_scene(const StarSystem& scene) {
  check_range("star_temperature_k", scene.star_temperature_k, 2000, 50000);
  check_range("star_radius_sun", scene.star_radius_sun, 0.005, 100);
  check_range("zodi_mag", scene.zodi_mag, 10, 100);
  check_range("exozodi_mag", scene.exozodi_mag, 10, 100);
  check_range("exozodis", scene.exozodis, 0, 1e5);
}

Illumination illumination(const StarSystem& scene, double distance_pc, double wavelength_um) {
  const double star = photons_at_1_au(scene, wavelength_um);
  return {.star = star / square(distance_pc * kArcsecondsPerRadian),
          .zodi = photons_at_1_au(StarSystem{}, wavelength_um) * dust_over_star(scene.zodi_mag),
          .exozodi_at_1_au = star * scene.exozodis * dust_over_star(scene.exozodi_mag)};
}

double airy_fraction(double radius) {
  return 1 - square(std::cyl_bessel_j(0, kPi * radius)) -
         square(std::cyl_bessel_j(1, kPi * radius));
}

Counts optical_counts(const Telescope& telescope, int band, const Illumination& light,
                      double exposure_s) {
  const TelescopeBand& filter = telescope.bands[band];
  const double efficiency =
      telescope.throughput * filter.transmission * telescope.detector.quantum_efficiency;
  const double grasp =
      efficiency * kPi * square(telescope.aperture_m / 2) * filter.width_um * exposure_s;
  const double radius_arcsec = telescope.coronagraph.photometric_radius *
                               diffraction_mas(filter.center_um, telescope.aperture_m) / 1000;
  const double sky_area = kPi * square(radius_arcsec);
  return with_instrument({.star = grasp * light.star * core_fraction(telescope.coronagraph),
                          .zodi = grasp * light.zodi * sky_area,
                          .exozodi = grasp * light.exozodi_at_1_au * sky_area},
                         telescope, band, exposure_s);
}

Counts tabulated_counts(const Telescope& telescope, int band, const StarSystem& scene,
                        double distance_pc, double exposure_s) {
  const CountTable& table = telescope.counts.value();
  const double wavelength_um = telescope.bands[band].center_um;
  const Illumination now = illumination(scene, distance_pc, wavelength_um);
  const Illumination tabled = illumination(StarSystem{}, table.distance_pc, wavelength_um);
  const double white_contrast =
      contrast_per_albedo({.orbit = {.semi_major_axis_au = 1}}, {{1, 0, 0}, {0, 0, 1}}, 1);
  const double share = exposure_s / table.seconds;
  const double reach = square(telescope.aperture_m / table.aperture_m) * now.star / tabled.star;
  // A wider aperture collects more of the sky, but from a smaller image: the two cancel.
  const double sky = (now.zodi + now.exozodi_at_1_au) / (tabled.zodi + tabled.exozodi_at_1_au);
  return with_instrument({.star = table.white_planet[band] / white_contrast * reach * share,
                          .exozodi = table.sky[band] * sky * share},
                         telescope, band, exposure_s);
}

double diffraction_mas(double wavelength_um, double aperture_m) {
  return wavelength_um * 1e-6 / aperture_m * kArcsecondsPerRadian * 1000;
}

}  // namespace palemap
