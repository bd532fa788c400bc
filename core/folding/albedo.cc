#include "palemap/core/folding/albedo.h"

#include "palemap/core/forward/lambert.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/invalid_input.h"

namespace palemap {
namespace {

// The Poisson error of counts is taken for a planet of this albedo. Taking it from the counts
// themselves would give low values more weight, and so bias every mean.
constexpr double kNominalAlbedo = 0.2;

}  // namespace

ApparentAlbedos::ApparentAlbedos(const Target& target, const Exposure& exposure)
    : target_(target), exposure_(exposure) {
  if (!needs_radius(target.flux_unit)) return;
  const auto [directions, distance] = view_of(target, exposure);
  contrast_per_albedo_ = contrast_per_albedo(target, directions, distance);
}

double ApparentAlbedos::flux_per_albedo(std::size_t band) const {
  if (target_.flux_unit != FluxUnit::kCounts) return contrast_per_albedo_;
  return contrast_per_albedo_ *
         (target_.bands[band].star_rate_per_s.value() * exposure_s_of(exposure_, band).value());
}

std::optional<Albedo> ApparentAlbedos::operator[](std::size_t band) const {
  double flux = exposure_.flux[band], error = exposure_.error[band];
  if (std::isnan(flux)) return std::nullopt;
  const double unit = flux_per_albedo(band);
  if (target_.flux_unit == FluxUnit::kCounts) {
    const double seconds = exposure_s_of(exposure_, band).value();
    const double background = target_.bands[band].background_rate_per_s.value() * seconds;
    flux -= background;
    if (std::isnan(error)) error = std::sqrt(background + kNominalAlbedo * unit);
  }
  return Albedo{flux / unit, error / unit};
}

void check_flux_scale(const Target& target, const std::vector<Exposure>& exposures) {
  if (target.flux_unit == FluxUnit::kRelative) return;
  // Without a radius, the albedos are too high by its square.
  const double highest = target.planet.radius_earth ? 10 : 1e4;
  constexpr double kLowest = 1e-5;
  // Only medians matter, so a large log is sampled.
  constexpr std::size_t kEnoughValues = 100000;
  const std::size_t step = 1 + exposures.size() * target.bands.size() / kEnoughValues;
  std::vector<double> floors, sizes, ceilings;
  for (std::size_t k = 0; k < exposures.size(); k += step) {
    const Exposure& exposure = exposures[k];
    const ApparentAlbedos albedos(target, exposure);
    for (std::size_t band = 0; band < target.bands.size(); ++band) {
      if (const auto albedo = albedos[band]) {
        floors.push_back(std::abs(albedo->value) - 3 * albedo->error);
        sizes.push_back(std::abs(albedo->value));
        ceilings.push_back(std::abs(albedo->value) + 3 * albedo->error);
      }
    }
  }
  if (floors.empty()) return;
  const double floor = quantile(floors, 0.5), ceiling = quantile(ceilings, 0.5);
  if (const double size = quantile(sizes, 0.5);
      size >= kLowest && size <= highest && ceiling > 1e4 * highest) {
    throw InvalidInput(target.bands[0].name + "_err",
                       "the errors, in this column or the other bands', are mostly " +
                           show(ceiling / 3 / size, 2) +
                           " times the fluxes; give them in the fluxes' unit");
  }
  // The second test catches a wrong unit that the noise hides: even the errors are absurd.
  if (floor > highest || ceiling > 1e4 * highest || ceiling < kLowest) {
    throw InvalidInput("flux_unit", "the fluxes imply an apparent albedo of about " +
                                        show(std::max(floor, (floor + ceiling) / 2), 2) +
                                        "; check flux_unit, the radius and the semi-major axis");
  }
}

}  // namespace palemap
