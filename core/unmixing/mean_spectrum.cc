#include "palemap/core/unmixing/mean_spectrum.h"

#include <cmath>
#include <numeric>

#include "palemap/core/infra/random.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/unmixing/unmixing.h"

namespace palemap {

std::optional<Radius> radius_from_areas(const Target& target, const Stacks& stacks,
                                        std::uint32_t seed) {
  if (!estimates_radius(target)) return std::nullopt;
  const Unmixed mean =
      unmix(target.surfaces, total(stacks).bands, random_stream(seed, Stream::kRadius));
  const double sum = std::reduce(mean.areas.begin(), mean.areas.end());
  if (sum <= 3 * mean.sum_scatter) return std::nullopt;
  return Radius{std::sqrt(sum), mean.sum_scatter / (2 * std::sqrt(sum))};
}

std::vector<std::string> spectrum_warnings(const Target& target, const Stacks& stacks,
                                           double area_scale) {
  const std::vector<BandSums> bands = total(stacks).bands;
  const Unmixed mean = unmix(target.surfaces, bands, random_stream(0, Stream::kRadius));
  std::vector<std::string> warnings;
  if (mean.areas.empty()) return warnings;
  // Each test asks for a miss that is both beyond the noise and large enough to matter.
  const double sum = std::reduce(mean.areas.begin(), mean.areas.end());
  if (std::abs(sum - area_scale) > 0.1 * area_scale + 5 * mean.sum_scatter) {
    warnings.push_back("the surfaces' areas sum to " + show(sum / area_scale, 2) +
                       " and not 1, which biases the cover fractions; check the radius, the "
                       "semi-major axis and the surfaces' albedos");
  }
  for (std::size_t b = 0; b < bands.size(); ++b) {
    if (bands[b].count == 0) continue;
    double mixed = 0;
    for (std::size_t k = 0; k < mean.areas.size(); ++k)
      mixed += mean.areas[k] * target.surfaces[k].albedo[b];
    const double observed = bands[b].albedo / bands[b].weight;
    if (std::abs(mixed - observed) > 0.03 * std::abs(observed) + 5 / std::sqrt(bands[b].weight)) {
      warnings.push_back(
          "no mixture of the surfaces makes the planet's mean spectrum, which biases "
          "the cover fractions: in " +
          target.bands[b].name + " the best gives " + show(mixed / area_scale, 3) + " for " +
          show(observed / area_scale, 3));
      break;
    }
  }
  return warnings;
}

}  // namespace palemap
