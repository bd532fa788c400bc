#include "palemap/core/unmixing/mean_spectrum.h"

#include <cmath>
#include <numeric>

#include "palemap/core/infra/random.h"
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

}  // namespace palemap
