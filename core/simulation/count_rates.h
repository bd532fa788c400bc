#pragma once

#include "palemap/core/simulation/telescope.h"

// The coronagraph noise model of Robinson, Stapelfeldt & Marley (2016, PASP 128, 025003), without
// its thermal light. Every spectrum is taken at the band's centre.
namespace palemap {

// The star, and the dust in its system and in ours. The brightnesses are V magnitudes in a square
// arcsecond; that of one exozodi is at 1 au from a Sun.
struct StarSystem {
  double star_temperature_k = 5778;
  double star_radius_sun = 1;
  double zodi_mag = 23;
  double exozodi_mag = 22;
  double exozodis = 1;
};

// Throws InvalidInput.
void check_scene(const StarSystem& scene);

// Photons / s / m² / µm at the telescope; for the dust, in a square arcsecond.
struct Illumination {
  double star = 0;
  double zodi = 0;
  double exozodi_at_1_au = 0;
};

// The star is a black body, and dust has the colour of the star that lights it.
Illumination illumination(const StarSystem& scene, double distance_pc, double wavelength_um);

// Electrons in the photometric aperture. The planet's are its contrast times the star's.
struct Counts {
  double star = 0;
  double speckle = 0;
  double zodi = 0;
  double exozodi = 0;  // From a CountTable, all of the sky.
  double dark = 0;
  double read = 0;  // The variance of the reads.
  double clock_induced = 0;

  double background() const { return speckle + zodi + exozodi + dark + read + clock_induced; }
};

// The share of an Airy pattern within this radius, in λ/D.
double airy_fraction(double radius);

// In one exposure, with the planet at 1 au from its star. It does not read the CountTable.
Counts optical_counts(const Telescope& telescope, int band, const Illumination& light,
                      double exposure_s);

// The same from the telescope's CountTable, scaled to this aperture and scene.
Counts tabulated_counts(const Telescope& telescope, int band, const StarSystem& scene,
                        double distance_pc, double exposure_s);

// λ/D
double diffraction_mas(double wavelength_um, double aperture_m);

}  // namespace palemap
