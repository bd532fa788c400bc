#include "palemap/core/posterior/ground.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "palemap/core/unmixing/mean_spectrum.h"

namespace palemap {

Ground mean_ground(const Target& target, const Stacks& stacks) {
  const std::vector<Surface>& surfaces = target.surfaces;
  const auto rank = [](const Surface& surface) {
    constexpr std::array kFillers{Role::kOcean, Role::kOther, Role::kLand, Role::kCloud};
    return std::ranges::find(kFillers, surface.role) - kFillers.begin();
  };
  Ground ground;
  ground.filler = static_cast<int>(std::ranges::min_element(surfaces, {}, rank) - surfaces.begin());
  for (int k = 0; k < std::ssize(surfaces); ++k) {
    if (k != ground.filler) {
      (surfaces[k].role == Role::kCloud ? ground.clouds : ground.mapped).push_back(k);
    }
  }

  const MeanSpectrum spectrum = mean_spectrum(stacks);
  ground.fewest_bands = spectrum.fewest_bands;
  const Unmixed mean = mean_areas(target, spectrum);
  ground.separable = !mean.areas.empty();
  const double whole = std::reduce(mean.areas.begin(), mean.areas.end());
  const double cloud = area_of(Role::kCloud, surfaces, mean.areas), clear = whole - cloud;
  ground.fraction.resize(surfaces.size());
  if (clear > 0) {
    for (const int k : ground.mapped) ground.fraction[k] = mean.areas[k] / clear;
    const Radius radius = radius_from_areas(target, stacks).value_or(Radius{1, 0});
    const double land = area_of(Role::kLand, surfaces, mean.areas);
    ground.fraction_error = std::min(
        0.5, std::hypot(mean.land_scatter, land * 2 * radius.error / radius.earths) / clear);
    ground.cloud_cover = std::min(0.95, cloud / whole);
  } else {
    for (const int k : ground.mapped)
      ground.fraction[k] = 0.3 / static_cast<double>(ground.mapped.size());
    ground.fraction_error = 0.3;
    ground.cloud_cover = ground.clouds.empty() ? 0 : 0.5;
  }
  ground.fraction[ground.filler] = 1 - std::reduce(ground.fraction.begin(), ground.fraction.end());
  ground.albedo.resize(target.bands.size());
  for (std::size_t k = 0; k < surfaces.size(); ++k) {
    for (std::size_t band = 0; band < ground.albedo.size(); ++band) {
      ground.albedo[band] += ground.fraction[k] * surfaces[k].albedo[band];
    }
  }
  return ground;
}

}  // namespace palemap
