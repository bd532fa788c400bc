#include "palemap/core/unmixing/mean_spectrum.h"

#include <cmath>
#include <numeric>

#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"

namespace palemap {

namespace {

double mixed_albedo(const std::vector<Surface>& surfaces, const std::vector<double>& areas,
                    std::size_t band) {
  double albedo = 0;
  for (std::size_t k = 0; k < areas.size(); ++k) albedo += areas[k] * surfaces[k].albedo[band];
  return albedo;
}

// An extra band that sees all surfaces alike holds their areas to this sum.
Unmixed unmix_at_sum(std::vector<Surface> surfaces, std::vector<BandSums> bands, double sum) {
  double weight = 0;
  for (const BandSums& band : bands) weight += 100 * band.weight;
  bands.push_back({1, weight, weight * sum});
  for (Surface& surface : surfaces) surface.albedo.push_back(1);
  return unmix(surfaces, bands);
}

double chi2_at_sum(const std::vector<Surface>& surfaces, const std::vector<BandSums>& bands,
                   double sum) {
  const std::vector<double> areas = unmix_at_sum(surfaces, bands, sum).areas;
  double chi2 = 0;
  for (std::size_t b = 0; b < bands.size(); ++b) {
    if (bands[b].count == 0) continue;
    chi2 += bands[b].weight *
            square(bands[b].albedo / bands[b].weight - mixed_albedo(surfaces, areas, b));
  }
  return chi2;
}

// Whether the areas, which fit best with the sum `best`, may sum to `wanted` instead.
bool may_sum_to(const Target& target, const std::vector<BandSums>& bands, double best,
                double wanted) {
  return chi2_at_sum(target.surfaces, bands, wanted) <
         chi2_at_sum(target.surfaces, bands, best) + 25;
}

// How far the sum can move from its best value, either way, before χ² rises by sigmas². Drawing
// the noise again would miss the far side, where an area at zero hides it.
double reach_of_sum(const Target& target, const std::vector<BandSums>& bands, double best,
                    double sigmas) {
  const double limit = chi2_at_sum(target.surfaces, bands, best) + sigmas * sigmas;
  double near = 0, far = best;
  for (int halving = 0; halving < 30; ++halving) {
    const double step = (near + far) / 2;
    const bool allowed = chi2_at_sum(target.surfaces, bands, best - step) < limit ||
                         chi2_at_sum(target.surfaces, bands, best + step) < limit;
    if (allowed) {
      near = step;
    } else {
      far = step;
    }
  }
  return near;
}

}  // namespace

MeanSpectrum mean_spectrum(const Stacks& stacks) {
  const Cell all = total(stacks);
  const int most_bands = measured_bands(all.bands);
  double complete = 0;
  for (const auto& [key, cell] : stacks)
    complete += measured_bands(cell.bands) == most_bands ? cell.weight : 0;
  MeanSpectrum mean{.fewest_bands = complete >= 0.05 * all.weight ? most_bands : 0};
  std::vector<const Cell*> used;
  for (const auto& [key, cell] : stacks) {
    if (measured_bands(cell.bands) >= mean.fewest_bands) used.push_back(&cell);
  }
  for (std::size_t b = 0; b < all.bands.size(); ++b) {
    double weights = 0, albedos = 0, variances = 0;
    for (const Cell* cell : used) {
      const BandSums& sums = cell->bands[b];
      if (sums.count == 0) continue;
      weights += cell->weight;
      albedos += cell->weight * sums.albedo / sums.weight;
      variances += cell->weight / sums.weight * cell->weight;
    }
    const double weight = weights > 0 ? weights / variances * weights : 0;
    mean.bands.push_back({weights > 0, weight, weights > 0 ? weight * albedos / weights : 0});
  }
  return mean;
}

std::optional<Radius> radius_from_areas(const Target& target, const Stacks& stacks) {
  if (!estimates_radius(target)) return std::nullopt;
  const std::vector<BandSums> bands = mean_spectrum(stacks).bands;
  const std::vector<double> areas = unmix(target.surfaces, bands).areas;
  const double sum = std::reduce(areas.begin(), areas.end());
  if (sum <= 0 || may_sum_to(target, bands, sum, 0)) return std::nullopt;
  return Radius{std::sqrt(sum), reach_of_sum(target, bands, sum, 2) / 2 / (2 * std::sqrt(sum))};
}

std::vector<std::string> spectrum_warnings(const Target& target, const Stacks& stacks,
                                           double area_scale) {
  if (target.surfaces.empty()) return {};
  const std::vector<BandSums> bands = mean_spectrum(stacks).bands;
  const std::vector<double> areas = unmix(target.surfaces, bands).areas;
  std::vector<std::string> warnings;
  if (areas.empty()) return warnings;
  // Each test asks for a miss that is both beyond the noise and large enough to matter.
  const double sum = std::reduce(areas.begin(), areas.end());
  const double nearest = std::clamp(sum, 0.9 * area_scale, 1.1 * area_scale);
  if (!may_sum_to(target, bands, sum, nearest)) {
    warnings.push_back("the surfaces' areas sum to " + show(sum / area_scale, 2) +
                       " and not 1, which biases the cover fractions; check the radius, the "
                       "semi-major axis and the surfaces' albedos. Air does this too, and the "
                       "posterior's axis is not affected");
  }
  for (std::size_t b = 0; b < bands.size(); ++b) {
    if (bands[b].count == 0) continue;
    const double mixed = mixed_albedo(target.surfaces, areas, b);
    const double observed = bands[b].albedo / bands[b].weight;
    if (std::abs(mixed - observed) > 0.03 * std::abs(observed) + 5 / std::sqrt(bands[b].weight)) {
      warnings.push_back(
          "no mixture of the surfaces makes the planet's mean spectrum, which biases the cover "
          "fractions: in " +
          target.bands[b].name + " the best gives " + show(mixed / area_scale, 3) + " for " +
          show(observed / area_scale, 3));
      break;
    }
  }
  return warnings;
}

}  // namespace palemap
