#include "palemap/core/forward/reflection.h"

#include <cmath>

#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr double kWaterIndex = 1.34;

bool lit_and_seen(const Cosines& c) { return c.star > 0 && c.observer > 0; }

}  // namespace

double lommel_seeliger(const Cosines& c) {
  return lit_and_seen(c) ? 2 * lambert(c) / (c.star + c.observer) : 0;
}

double fresnel_reflectance(double cos_incidence) {
  const double cos_refracted = std::sqrt(1 - (1 - square(cos_incidence)) / square(kWaterIndex));
  const double across =
      (cos_incidence - kWaterIndex * cos_refracted) / (cos_incidence + kWaterIndex * cos_refracted);
  const double along =
      (kWaterIndex * cos_incidence - cos_refracted) / (kWaterIndex * cos_incidence + cos_refracted);
  return (square(across) + square(along)) / 2;
}

double wave_slope_variance(double wind_m_per_s) { return 0.003 + 0.00512 * wind_m_per_s; }

// A wave reflects the star to the observer if its normal bisects them. With β its tilt and σ² the
// mean square slope, K = F exp(−tan²β / σ²) / (4 σ² cos⁴β).
double glint(const Cosines& c, double wind_m_per_s) {
  if (!lit_and_seen(c) || c.phase <= -1) return 0;
  const double cos_incidence = std::sqrt((1 + c.phase) / 2);
  const double cos2_tilt = std::min(1.0, square((c.star + c.observer) / (2 * cos_incidence)));
  const double variance = wave_slope_variance(wind_m_per_s);
  return fresnel_reflectance(cos_incidence) * std::exp((1 - 1 / cos2_tilt) / variance) /
         (4 * variance * square(cos2_tilt));
}

double henyey_greenstein(double cos_phase, double asymmetry) {
  const double g2 = square(asymmetry);
  return (1 - g2) / std::pow(1 + g2 + 2 * asymmetry * cos_phase, 1.5);
}

// Hansen & Travis (1974), for 1.01325 bar.
double rayleigh_depth(double wavelength_um, double pressure_bar) {
  const double x = 1 / square(wavelength_um);
  return pressure_bar / 1.01325 * 0.008569 * x * x * (1 + 0.0113 * x + 0.00013 * x * x);
}

double air_mass(const Cosines& c) { return 1 / c.star + 1 / c.observer; }

}  // namespace palemap
