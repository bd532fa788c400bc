#include "palemap/core/error_bars.h"

#include <algorithm>
#include <cmath>

#include "palemap/core/infra/text.h"

namespace palemap {
namespace {

// The errors that are believed. The bounds are wide, so that a wrong flux_unit is still blamed on
// flux_unit, a wild flux is still an outlier, and a large error can still play down a row.
Interval believable_errors(FluxUnit unit, double flux) {
  constexpr double kBestPrecision = 1e-12;  // As a share of the flux.
  constexpr double kFarPastAnyFlux = 1e19;  // More would overflow an estimate's 32-bit albedos.
  constexpr double kFarBelowAnyNoise = 1e-25;
  constexpr double kPlanetContrast = 1e-10;
  const double size = std::abs(flux);
  if (unit == FluxUnit::kRelative && size > 0) {
    return {kBestPrecision * size, kFarPastAnyFlux * size};
  }
  const double usual = unit == FluxUnit::kContrast ? kPlanetContrast : 1;
  return {std::max(kBestPrecision * std::min(size, usual), kFarBelowAnyNoise), kFarPastAnyFlux};
}

}  // namespace

void check_error_bars(const Target& target, const Exposure& exposure) {
  for (std::size_t band = 0; band < target.bands.size(); ++band) {
    const double flux = exposure.flux[band], error = exposure.error[band];
    if (std::isnan(flux) || std::isnan(error)) continue;
    const Interval believable = believable_errors(target.flux_unit, flux);
    if (error >= believable.low && error <= believable.high) continue;
    throw AbsurdErrorBar(
        target.bands[band].name + "_err",
        "is " + show(error) + " for a flux of " + show(flux, 3) +
            (error < believable.low ? ", and no measurement is that precise; give the real error"
                                    : ", which measures nothing; give the real error, or leave the "
                                      "flux empty"));
  }
}

}  // namespace palemap
