#pragma once

#include "palemap/core/forward/reflection.h"

// A flat layer of gas that scatters by Rayleigh's law and absorbs nothing. With e = exp(−τ/μ) and
// e₀ = exp(−τ/μ₀), ground of albedo A and kernel K beneath it is seen as
//
//   air_kernel + T(μ₀) T(μ) K A / (1 − s A),
//
// and a mirror image, such as glint, as e₀ e K. Polarisation is left out.
namespace palemap {

struct Air {
  double depth = 0;             // τ, vertical.
  double spherical_albedo = 0;  // s, the share of diffuse light that the layer sends back.
  double multiple = 0;          // c in air_kernel, set so that the layer loses no light.
};

Air rayleigh_air(double depth);

// ¾ (1 + cos²α)
inline double rayleigh_phase(double cos_phase) { return 0.75 * (1 + cos_phase * cos_phase); }

// The share of a beam that gets through, scattered or not, in Eddington's approximation:
// T(μ) = (⅔ + μ + (⅔ − μ) e) / (4/3 + τ).
double transmission(const Air& air, double cosine);

// The air's own light: exact for one scattering, and c μ₀ μ (1 − e₀) (1 − e) for all the later
// ones.
double air_kernel(const Air& air, const Cosines& c);

}  // namespace palemap
