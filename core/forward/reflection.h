#pragma once

#include <algorithm>

// The laws of reflection. Each gives the kernel K of a patch of surface: the light that it sends to
// the observer per solid angle of the planet, on the scale where white Lambertian ground has
// K = μ₀ μ. A planet's contrast is (R / distance to star)² / π · ∫ K dΩ.
namespace palemap {

// The cosines of the star's and the observer's angles from the zenith, and of the phase angle.
struct Cosines {
  double star = 0;      // μ₀
  double observer = 0;  // μ
  double phase = 0;     // cos α
};

// μ₀ μ where the patch is both lit and seen. Every law is zero elsewhere.
inline double lambert(const Cosines& c) {
  return std::max(0.0, c.star) * std::max(0.0, c.observer);
}

// 2 μ₀ μ / (μ₀ + μ): dark dust, which at full phase is as bright at the limb as at the centre.
double lommel_seeliger(const Cosines& c);

// The fraction of unpolarised light that water reflects at this cosine of incidence.
double fresnel_reflectance(double cos_incidence);

// The mean square slope of the sea, 0.003 + 0.00512 × wind (Cox & Munk 1954).
double wave_slope_variance(double wind_m_per_s);

// The star's reflection in waves whose slopes are Gaussian.
double glint(const Cosines& c, double wind_m_per_s);

// Henyey & Greenstein's phase function, with a mean of 1. The scattering angle is 180° − α.
double henyey_greenstein(double cos_phase, double asymmetry);

// The vertical optical depth of Earth's air, scaled by the surface pressure.
double rayleigh_depth(double wavelength_um, double pressure_bar);

// The air mass on the way in and out, 1/μ₀ + 1/μ.
double air_mass(const Cosines& c);

}  // namespace palemap
