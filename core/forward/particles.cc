#include "palemap/core/forward/particles.h"

#include <cmath>

#include "palemap/core/forward/reflection.h"
#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/gauss_legendre.h"

namespace palemap {
namespace {

// Of a sphere whose kernel is Lommel and Seeliger's times a function of cos α.
template <class Function>
double bond_albedo(const Function& phase_function) {
  static const std::vector<QuadratureNode> nodes = gauss_legendre(64);
  double albedo = 0;
  for (const auto& [x, weight] : nodes) {
    const double cos_phase = std::cos(kPi * x);
    const double sum = phase_function(cos_phase) * lommel_seeliger_sum(cos_phase);
    albedo += 2 * weight * sum * std::sin(kPi * x);
  }
  return albedo;
}

// One scattering in a deep layer gives K = P μ₀ μ / (4 (μ₀ + μ)).
double cloud_lobe(double cos_phase, double asymmetry) {
  return asymmetry == 0 ? 0 : henyey_greenstein(cos_phase, asymmetry) / 8;
}

double dust_phase(double cos_phase) {
  const double half_phase = std::acos(std::clamp(cos_phase, -1.0, 1.0)) / 2;
  const double surge = 1 + 1 / (1 + std::tan(half_phase) / RegolithLaw::kSurgeWidth);
  return surge * henyey_greenstein(cos_phase, RegolithLaw::kAsymmetry);
}

}  // namespace

double lommel_seeliger_sum(double cos_phase) {
  if (cos_phase >= 1) return kPi;
  if (cos_phase <= -1) return 0;
  const double half = std::acos(cos_phase) / 2;
  return kPi * (1 + std::sin(half) * std::tan(half) * std::log(std::tan(half / 2)));
}

CloudLaw::CloudLaw(double asymmetry)
    : asymmetry_(asymmetry),
      diffuse_(1 - bond_albedo([=](double cosine) { return cloud_lobe(cosine, asymmetry); })) {}

KernelMixture CloudLaw::at(double cos_phase) const {
  return {diffuse_, cloud_lobe(cos_phase, asymmetry_)};
}

RegolithLaw::RegolithLaw(double share)
    : share_(share), dust_scale_(share / bond_albedo(dust_phase)) {}

KernelMixture RegolithLaw::at(double cos_phase) const {
  return {1 - share_, dust_scale_ * dust_phase(cos_phase)};
}

}  // namespace palemap
