#include "palemap/core/posterior/report/longitude_map.h"

#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr int kLongitudes = 36;

}  // namespace

LongitudeMap longitude_map_of(const Target& target, const Series& series, double turns_per_day) {
  const Blocks blocks = reduce_to_blocks(target, series, turns_per_day);
  const int bands = blocks.bands;
  const Block& block = *std::ranges::max_element(blocks.list, {}, [&](const Block& candidate) {
    double precision = 0;
    for (int band = 0; band < bands; ++band) precision += 1 / candidate.variance[bands + band];
    return precision;
  });
  const double middle = target.geometry == Geometry::kPerExposure
                            ? 0
                            : spin_angle(target, block.days, {}, turns_per_day);

  LongitudeMap map;
  for (int k = 0; k < kLongitudes; ++k) map.lon_deg.push_back(-180 + 360 * (k + 0.5) / kLongitudes);
  for (int band = 0; band < bands; ++band) {
    if (std::isinf(block.variance[band])) continue;
    const double mean = block.coefficient[band].real();
    double variance = square(blocks.noise_scale) * block.variance[band];
    Layer layer{std::vector(kLongitudes, mean)};
    for (int m = 1; m <= kHighestOrder; ++m) {
      // An order that the noise hides is shrunk towards 0, and keeps its prior variance.
      const double prior = 2 * square(order_deviation(m)) * (square(mean) + block.variance[band]);
      const double kept =
          prior / (prior + square(blocks.noise_scale) * block.variance[m * bands + band]);
      variance += (1 - kept) * prior / 2;
      for (int k = 0; k < kLongitudes; ++k) {
        const double angle = middle - radians(map.lon_deg[k]);
        layer.value[k] +=
            kept * std::real(block.coefficient[m * bands + band] * std::polar(1.0, -m * angle));
      }
    }
    layer.error.assign(kLongitudes, std::sqrt(variance));
    map.layers[target.bands[band].name] = std::move(layer);
  }
  return map;
}

}  // namespace palemap
