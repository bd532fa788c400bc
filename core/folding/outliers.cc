#include "palemap/core/folding/outliers.h"

#include <tuple>

#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// With fewer cells, one outlier would set the 90th percentile.
constexpr std::size_t kFewestCells = 11;

// The albedos that need no explaining; nothing when too few cells have the band.
std::optional<Interval> plausible(Stacks::const_iterator first, Stacks::const_iterator last,
                                  std::size_t band) {
  std::vector<double> means, scatters;
  for (; first != last; ++first) {
    const BandSums& sums = first->second.bands[band];
    if (sums.count == 0) continue;
    means.push_back(sums.albedo / sums.weight);
    const double variance = sums.albedo_squared / sums.weight - square(means.back());
    if (sums.count > 1) scatters.push_back(std::sqrt(std::max(0.0, variance)));
  }
  if (means.size() < kFewestCells) return std::nullopt;
  const double low = quantile(means, 0.1), high = quantile(means, 0.9);
  const double margin =
      1.5 * (high - low) + 4 * (scatters.size() < 3 ? 0 : quantile(scatters, 0.5));
  return Interval{low - margin, high + margin};
}

// The first band in which the cell goes beyond its limits.
std::optional<std::size_t> wild_band(const Cell& cell, const std::vector<Interval>& limits) {
  for (std::size_t band = 0; band < limits.size(); ++band) {
    if (cell.bands[band].highest_floor > limits[band].high ||
        cell.bands[band].lowest_ceiling < limits[band].low) {
      return band;
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Outlier> remove_outliers(const Target& target, const ExposureReader& read,
                                     Stacks& stacks) {
  const std::size_t bands = target.bands.size();
  std::vector<Interval> overall(bands);  // For phases too sparse to judge by themselves.
  for (std::size_t band = 0; band < bands; ++band) {
    overall[band] =
        plausible(stacks.begin(), stacks.end(), band).value_or(Interval{-INFINITY, INFINITY});
  }
  std::vector<Outlier> outliers;
  for (auto first = stacks.begin(); first != stacks.end();) {
    const std::int32_t phase = first->first.phase;
    const auto last = stacks.lower_bound({phase + 1, Part::kBeforeWindow, 0});
    std::vector<Interval> limits(bands);
    for (std::size_t band = 0; band < bands; ++band) {
      limits[band] = plausible(first, last, band).value_or(overall[band]);
    }
    Stacks refolded;
    for (; first != last; ++first) {
      if (wild_band(first->second, limits)) refolded[first->first].bands.resize(bands);
    }
    if (refolded.empty()) continue;
    read(phase_start(target, phase), phase_start(target, phase + 1), [&](const Exposure& exposure) {
      const auto cell = refolded.find(cell_key(target, exposure.time));
      if (cell == refolded.end()) return;
      Cell alone;
      fold(target, exposure, alone);
      if (const auto band = wild_band(alone, limits)) {
        const BandSums& sums = alone.bands[*band];
        outliers.push_back(
            {exposure.time, exposure.source, target.bands[*band].name, sums.albedo / sums.weight});
      } else {
        merge(alone, cell->second);
      }
    });
    for (auto& [key, cell] : refolded) stacks[key] = std::move(cell);
  }
  std::ranges::sort(outliers, {}, [](const Outlier& o) { return std::tie(o.time, o.source); });
  return outliers;
}

ExposureReader reader_of(const std::vector<Exposure>& exposures) {
  return [&exposures](double begin, double end, const auto& visit) {
    for (const Exposure& exposure : exposures) {
      if (exposure.time >= begin && exposure.time < end) visit(exposure);
    }
  };
}

}  // namespace palemap
